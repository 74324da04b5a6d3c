/* The true geometry of a job's bodies, which outlives its meshes.
 *
 * Boundaries are cut into numbered surfaces (curves in 2D). Each is smooth, belongs to one body and
 * lies wholly inside or outside each named boundary. On an imported body each face of the user's
 * mesh is a surface. */
#ifndef ABUT_GEOMETRY_SHAPE_H
#define ABUT_GEOMETRY_SHAPE_H

#include "job/job.h"
#include "mesh/mesh.h"

struct shape;

enum shape_form {
    SHAPE_FLAT,
    SHAPE_CURVED, /* facets approximate it, and new nodes are put on it */
    /* A facet of a curve in a first-order mesh, outside every contact. It is the true geometry, but
     * its normal is interpolated between vertex normals, as a polygon's own would lock a pin. */
    SHAPE_FACETED,
};

struct shape_point {
    vec position;
    vec normal; /* unit, out of the body; either way on an interface between materials */
};

/* The job must outlive the shape. One shape exists at a time: Gmsh's model is global. Fails with
 * invalid_job for faults that need the geometry, such as a box that selects no face. */
bool shape_create(const struct job *job, struct shape **shape, struct error *error);

/* Accepts NULL. */
void shape_destroy(struct shape *shape);

enum shape_form shape_form(const struct shape *shape, index_t surface);

/* Whether it is a smooth surface that was put through the nodes of a first-order mesh. */
bool shape_is_inferred(const struct shape *shape, index_t surface);

bool shape_in_boundary(const struct shape *shape, index_t surface, int boundary);

static inline bool shape_in_selection(const struct shape *shape, index_t surface,
                                      struct job_selection on)
{
    for (int i = 0; i < on.count; i++) {
        if (shape_in_boundary(shape, surface, on.boundaries[i])) {
            return true;
        }
    }
    return false;
}

/* The nearest point of the surface, continued past its edges, to a point near it. */
struct shape_point shape_project(const struct shape *shape, index_t surface, vec near);

/* Loads and starts Gmsh ahead of need. Optional. */
void shape_prepare(void);

#endif
