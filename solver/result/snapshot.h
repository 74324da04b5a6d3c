/* One adaptation step's mesh and fields, ready to show. The worker saves it as steps/N/step.bin;
 * each of the step's files is rendered from it on demand. */
#ifndef ABUT_RESULT_SNAPSHOT_H
#define ABUT_RESULT_SNAPSHOT_H

#include "base/error.h"
#include "base/pool.h"
#include "base/vec.h"
#include "fem/basis.h"

enum snapshot_state {
    SNAPSHOT_NO_CONTACT,
    SNAPSHOT_OPEN,
    SNAPSHOT_STICK,
    SNAPSHOT_SLIP,
};

/* A node of the side that carries a contact's traction. Vectors refer to the first side in
 * `between`: the traction on it, and its slip relative to the second. */
struct snapshot_contact_point {
    int32_t contact;
    index_t node;
    int32_t state;   /* enum snapshot_state */
    int32_t padding; /* 0 */
    double pressure;
    double friction_limit; /* the largest shear that friction allows here */
    double gap;
    vec traction; /* normal and tangential parts together */
    vec shear;
    vec slip;
};

struct snapshot_names {
    int count;
    const char **names;
};

/* All values are nodal values, never Bernstein coefficients. Cells and faces list their corners,
 * then at degree 2 their mid-edge nodes in VTK's order: 01, 12, 20, 03, 13, 23. Stresses have six
 * components: xx, yy, zz, xy, yz, xz. */
struct snapshot {
    struct pool pool;
    int dim;
    int degree;
    int step;
    const char *job_name;
    double relative_error;
    bool guaranteed;
    struct snapshot_names bodies;
    struct snapshot_names materials;
    struct snapshot_names boundaries; /* body.boundary */
    struct snapshot_names contacts;

    index_t node_count;
    vec *nodes;
    vec *displacement;
    double *node_stress; /* where materials meet, that of the one with the higher von Mises */

    index_t cell_count;
    index_t *cells; /* positively oriented */
    int32_t *cell_body;
    int32_t *cell_material;
    double *cell_stress; /* the mean */
    double *cell_error;  /* the squares sum to relative_error^2 */

    /* The outside of the bodies: each face once, ordered so that its normal points outward. */
    index_t face_count;
    index_t *faces;
    index_t *face_cell;
    /* Pairs (face, boundary): a face may be in several named boundaries, or in none. */
    index_t membership_count;
    index_t *memberships;

    /* Sorted by contact. A node appears once for each contact, and for each side of a corner. */
    index_t contact_point_count;
    struct snapshot_contact_point *contact_points;
    index_t contact_face_count;
    index_t *contact_faces; /* contact points, ordered as a face's nodes are */
};

/* "none", "open", "stick" or "slip". */
const char *snapshot_state_name(enum snapshot_state state);

/* Durably, all or nothing. */
bool snapshot_save(const struct snapshot *snapshot, const char *path, struct error *error);

/* Checks every size and index. The caller releases snapshot->pool, on failure too. */
bool snapshot_load(struct snapshot *snapshot, const char *path, struct error *error);

#endif
