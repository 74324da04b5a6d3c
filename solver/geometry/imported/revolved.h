/* Least-squares planes, cylinders, cones, spheres and tori.
 *
 * Each is given by a frame on it and its curvatures there, in the manner of Lukács, Marshall and
 * Martin (1998). A centre and a radius are badly determined by a small patch; these are not. */
#ifndef ABUT_GEOMETRY_IMPORTED_REVOLVED_H
#define ABUT_GEOMETRY_IMPORTED_REVOLVED_H

#include "geometry/surface.h"

/* Simplest first. In 2D there are only the first two. */
enum revolved_kind {
    REVOLVED_PLANE,
    REVOLVED_CYLINDER,
    REVOLVED_CONE,
    REVOLVED_SPHERE,
    REVOLVED_TORUS,
    REVOLVED_KINDS,
};

struct revolved {
    enum revolved_kind kind;
    int dim;
    vec origin;
    vec axes[3]; /* along the meridian, along the parallel, and the outward normal */
    /* The meridian's; then the parallel's normal and geodesic ones. Positive where convex. */
    double curvatures[3];
};

struct revolved_sample {
    vec at;
    double slack; /* how far from the surface it may be */
};

/* Signed. */
double revolved_distance(const struct revolved *shape, vec point);

/* Fits a shape, whose kind and dimension are set, to samples round one with about that normal.
 * Returns the greatest distance, in slacks. */
double revolved_start(struct revolved *shape, vec normal, const struct revolved_sample *samples,
                      index_t count);

/* Likewise from a shape that nearly fits. */
double revolved_refit(struct revolved *shape, const struct revolved_sample *samples, index_t count);

/* Of any kind but a plane. */
struct surface revolved_surface(const struct revolved *shape);

/* Replaces a fitted surface by one of the known ones, or by one with a coordinate axis and round
 * numbers, if that fits as well: mating parts then share their surface exactly. */
struct surface revolved_tidy(struct surface surface, const struct surface *known,
                             index_t known_count, const struct revolved_sample *samples,
                             index_t count);

#endif
