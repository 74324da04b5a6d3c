/* The generated bodies in the kernel, in the model's coordinates. Built once and meshed many times.
 *
 * Bodies share no entity, so none is glued to or cut by another. Where the sides of a contact face
 * each other, each is imprinted with the other's outline; pieces that then correspond are twins,
 * and one mesh serves both. */
#ifndef ABUT_GEOMETRY_MODEL_H
#define ABUT_GEOMETRY_MODEL_H

#include "geometry/boundary_set.h"
#include "geometry/cad.h"
#include "geometry/surface.h"

/* A curve in 2D or a face in 3D, on the outside of a body or between two of its cells. */
struct model_face {
    int tag;
    int body;
    index_t names;
    bool is_inner;
    bool has_facets; /* outside, or curved and between different materials */
    struct surface surface;
    curve_list curves; /* round it; in 2D, itself */
    struct box box;
    vec probes[SURFACE_PROBES];
    double radius; /* least, of curvature */
};

/* A part of a body with one material: a face in 2D, a volume in 3D. */
struct model_cell {
    int tag;
    int body;
    int material;
    index_list faces;
};

struct model_vertex {
    int tag;
    vec at;
    index_t leader; /* the first of its twins, or itself */
};

struct model_edge {
    struct curve curve;
    int body;
    index_t vertices[2];
    index_list faces;  /* on which it lies */
    index_list rivals; /* edges of its plane patches that its chords might cross */
    index_t leader;    /* the first of its twins, or itself */
    index_t next_twin; /* from the leader on, or -1 */
};

/* What gets triangles: a cell in 2D, a face in 3D, with the same index. */
struct model_patch {
    int tag;
    int body;
    index_list edges;
    index_t twin;      /* or -1; the lower of the two is meshed */
    double radius;     /* least, of curvature */
    double wall_limit; /* the largest size that keeps it clear of the far side of a thin wall */
};

struct model_body {
    double measure;      /* area or volume */
    double skin_measure; /* in 3D, the area of its outside */
    struct box box;
};

struct model {
    double coarsening; /* multiplies the first mesh's sizes */
    struct pool pool;
    const struct job *job;
    int dim;
    struct scaling scaling;
    double slack; /* how far the kernel's splines stray from the named cylinders and their rims */
    boundary_sets names;
    struct model_body *bodies; /* as in the job; imported ones stay empty */
    LIST(struct model_face) faces;
    LIST(struct model_cell) cells;
    /* Filled last, when nothing is cut any more. */
    LIST(struct model_vertex) vertices;
    LIST(struct model_edge) edges;
    LIST(struct model_patch) patches;
};

/* The name of the kernel's model that holds the geometry. */
#define MODEL_NAME "geometry"

/* Call model_release even after a failure. */
bool model_build(struct model *model, const struct job *job, struct error *error);

void model_release(struct model *model);

/* Moves a point onto the faces of an edge. */
vec model_settle(const struct model *model, const struct model_edge *edge, vec point);

/* The stages of model_build. */

/* Names, and in 2D orients, the faces of a new body: those from `first` on. */
bool model_name_faces(struct model *model, int body, index_t first, struct error *error);

/* Splits a body's cells and faces by the tools. Cells inside a tool take `material`. */
bool model_cut(struct model *model, int body, entity_list tools, int material, struct error *error);

/* Reads a face's curves, box, probes and radius from the kernel. */
void model_read_face(struct model *model, struct model_face *face);

/* Gives cylinders that splines approximate the axes and radii of the others that they agree with.
 */
void model_align_cylinders(struct model *model);

/* Makes arcs of those of a face's splines that go round a cylinder of its body. */
void model_seat_rims(struct model *model, struct model_face *face);

bool model_imprint(struct model *model, struct error *error);

/* Fills the inner faces, patches, edges and vertices. */
bool model_connect(struct model *model, struct error *error);

bool model_find_twins(struct model *model, struct error *error);

/* Whether two faces are back to back or face to face at a constant distance, which is small beside
 * their size. They need not overlap. */
bool model_parallel(const struct model_face *a, const struct model_face *b, double *distance);

/* Whether two parallel faces are on the two sides of a contact; if `matching`, one whose meshes are
 * to match. */
bool model_in_contact(const struct model *model, const struct model_face *a,
                      const struct model_face *b, bool matching);

/* Whether projection on `onto` takes one curve to the other. */
bool model_curves_correspond(const struct model *model, const struct curve *curve,
                             const struct surface *onto, const struct curve *other);

#endif
