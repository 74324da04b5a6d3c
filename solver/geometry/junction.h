/* The point where several surfaces meet. */
#ifndef ABUT_GEOMETRY_JUNCTION_H
#define ABUT_GEOMETRY_JUNCTION_H

#include "geometry/shape.h"

enum {
    JUNCTION_MAX = 16
};

/* Surfaces whose normals differ by less than so many radians count as one: those that cross, and
 * those that touch without crossing. */
static const double JUNCTION_CROSSING = 1e-4;
static const double JUNCTION_TOUCHING = 0.3;

/* Orthonormal directions in which a point's move is already decided. */
struct directions {
    int count;
    vec axes[3];
};

/* False, and nothing is added, if the normal is within that angle of those that it has. */
bool directions_add(struct directions *decided, vec normal, double min_angle);

/* Zeroed, it has no surface. */
struct junction {
    struct directions flat; /* these come first, so that flat faces stay flat */
    int curved_count;
    index_t curved[JUNCTION_MAX];
};

/* Adds a surface through a point. Any that is not curved holds it in its plane. */
void junction_add(struct junction *junction, const struct shape *shape, index_t surface, vec point);

/* The point near a given one that lies on them all; not finite if the search fails. */
vec junction_find(const struct junction *junction, const struct shape *shape, vec point,
                  double min_angle, double tolerance);

/* If two faces of a generated body share a curve through both ends, moves a point onto it. Flat
 * faces too may part along a curve, such as the outline of a round contact. */
bool junction_on_curve(const struct shape *shape, const index_t surfaces[2], const vec ends[2],
                       vec *point);

#endif
