/* Gmsh and its OpenCASCADE kernel, with failures gathered in one place.
 *
 * Gmsh reports many faults only in its log, with a status of 0 and empty outputs. So every call
 * takes cad_status(), queries return zeros on failure, and each stage ends with cad_check. */
#ifndef ABUT_GEOMETRY_CAD_H
#define ABUT_GEOMETRY_CAD_H

#include "base/error.h"
#include "base/list.h"
#include "geometry/cad_versions.h"

/* Points closer than this are one, in the model's coordinates, where it is about 10 across. It is
 * ten times OpenCASCADE's own tolerance. */
#define CAD_TOLERANCE 1e-6

enum {
    CAD_POINT = 15,
    CAD_SEGMENT = 1,
    CAD_TRIANGLE = 2,
    CAD_TETRAHEDRON = 4
};

/* Laid out as one of Gmsh's dimension and tag pairs. */
struct entity {
    int dim;
    int tag;
};

typedef LIST(struct entity) entity_list;

/* Idempotent. */
void cad_start(void);

/* Where the next call puts its status. */
int *cad_status(void);

/* Fails with meshing_failed if anything went wrong since the last check; forgets it either way. */
bool cad_check(const char *body, struct error *error);

/* The kernel can die on a bad part. The watcher is told which failure a crash would stand for from
 * now on, or NULL for none in particular. */
typedef void cad_watcher(const struct error *failure);
void cad_set_watcher(cad_watcher *watcher);
void cad_foresee(const struct error *failure);

void cad_option(const char *name, double value);

/* Meshes up to a dimension on one thread, which makes it repeatable. */
void cad_generate(int dim, struct cad_sizes sizes);

/* Moves the entities of one dimension from an array of pairs into the pool, and frees the array. */
entity_list cad_take(struct pool *pool, int *pairs, size_t length, int dim);

/* The entities one dimension lower that bound this one or are embedded in it, each once. */
entity_list cad_boundary(struct pool *pool, struct entity entity);

/* gmshModelOccCut, gmshModelOccIntersect or gmshModelOccFragment. */
typedef __typeof__(gmshModelOccCut) cad_boolean;

/* The result's entities of the first object's dimension. The inputs stay: Gmsh loses track of faces
 * if it removes them along with their volume. Unless NULL, `images` receives what became of each
 * object and then of each tool. */
entity_list cad_combine(struct pool *pool, cad_boolean *operation, entity_list objects,
                        entity_list tools, entity_list *images);

void cad_bounds(struct entity entity, double low[2], double high[2]);

vec cad_value(struct entity entity, const double *parameters);

/* A face's derivatives along its two parameters. */
void cad_tangents(int face, const double parameters[2], vec tangents[2]);

/* Points out of the solid with which the face was made. */
vec cad_normal(int face, const double parameters[2]);

/* The largest, on a face. */
double cad_curvature(struct entity entity, const double *parameters);

/* Whether the trimmed face holds this point of its surface. */
bool cad_face_holds(int face, const double parameters[2]);

/* Length, area or volume. */
double cad_measure(struct entity entity);

#endif
