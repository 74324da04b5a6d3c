/* The rigid motions that the supports leave free, and the pins that stop them for factorisation. */
#ifndef ABUT_FEM_RIGID_H
#define ABUT_FEM_RIGID_H

#include "fem/supports.h"

/* translation + rotation x (point - center). A part's modes are orthonormal in the mean square over
 * its volume. */
struct rigid_mode {
    int part;
    vec center;
    vec translation;
    vec rotation;
    index_t pin_node; /* one unknown for each mode: this node along this axis of its frame */
    int pin_axis;
};

struct rigid {
    struct pool pool;
    int mode_count;
    struct rigid_mode *modes; /* by part */
    int *part_start;          /* each part's modes */
    double *node_weight;      /* each node's share of its part's volume */
};

/* The caller releases rigid->pool, on failure too. */
bool rigid_create(struct rigid *rigid, const struct space *space, const struct supports *supports,
                  struct error *error);

static inline vec rigid_mode_at(const struct rigid_mode *mode, vec point)
{
    return vec_add(mode->translation, vec_cross(mode->rotation, vec_sub(point, mode->center)));
}

/* The work of nodal forces on each mode. With `weighted`, a displacement's component along each. */
void rigid_project(const struct rigid *rigid, const struct space *space, const vec *field,
                   bool weighted, double *amounts);

/* Adds amounts of the modes to a displacement. */
void rigid_add(const struct rigid *rigid, const struct space *space, const double *amounts,
               vec *displacement);

#endif
