/* Gmsh and its OpenCASCADE kernel, with failures gathered in one place.
 *
 * Gmsh reports many faults only in its log, with a status of 0 and empty outputs. So every call
 * takes kernel_status(), queries return zeros on failure, and each stage ends with kernel_check. */
#ifndef ABUT_GEOMETRY_CAD_H
#define ABUT_GEOMETRY_CAD_H

#include <gmshc.h>

#include "base/error.h"
#include "base/list.h"

/* Points closer than this are one, in the model's coordinates, where it is about 10 across. It is
 * ten times OpenCASCADE's own tolerance. */
#define KERNEL_TOLERANCE 1e-6

enum {
    KERNEL_POINT = 15,
    KERNEL_SEGMENT = 1,
    KERNEL_TRIANGLE = 2,
    KERNEL_TETRAHEDRON = 4
};

/* Laid out as one of Gmsh's dimension and tag pairs. */
struct entity {
    int dim;
    int tag;
};

typedef LIST(struct entity) entity_list;

/* Idempotent. */
void kernel_start(void);

/* Where the next call puts its status. */
int *kernel_status(void);

/* Fails with meshing_failed if anything went wrong since the last check; forgets it either way. */
bool kernel_check(const char *body, struct error *error);

void kernel_option(const char *name, double value);

/* Meshes up to a dimension on one thread, which makes it repeatable. */
void kernel_generate(int dim);

/* Moves the entities of one dimension from an array of pairs into the pool, and frees the array. */
entity_list kernel_take(struct pool *pool, int *pairs, size_t length, int dim);

/* The entities one dimension lower that bound this one or are embedded in it, each once. */
entity_list kernel_boundary(struct pool *pool, struct entity entity);

/* gmshModelOccCut, gmshModelOccIntersect or gmshModelOccFragment. */
typedef __typeof__(gmshModelOccCut) kernel_boolean;

/* The result's entities of the first object's dimension. The inputs stay: Gmsh loses track of faces
 * if it removes them along with their volume. Unless NULL, `images` receives what became of each
 * object and then of each tool. */
entity_list kernel_combine(struct pool *pool, kernel_boolean *operation, entity_list objects,
                           entity_list tools, entity_list *images);

void kernel_bounds(struct entity entity, double low[2], double high[2]);

vec kernel_value(struct entity entity, const double *parameters);

/* A face's derivatives along its two parameters. */
void kernel_tangents(int face, const double parameters[2], vec tangents[2]);

/* Points out of the solid with which the face was made. */
vec kernel_normal(int face, const double parameters[2]);

/* The largest, on a face. */
double kernel_curvature(struct entity entity, const double *parameters);

/* Whether the trimmed face holds this point of its surface. */
bool kernel_face_holds(int face, const double parameters[2]);

/* Length, area or volume. */
double kernel_measure(struct entity entity);

#endif
