/* The part that two faces have in common: a segment in 2D, a convex polygon in 3D. */
#ifndef ABUT_CONTACT_POLYGON_H
#define ABUT_CONTACT_POLYGON_H

#include "fem/basis.h"

enum {
    POLYGON_MAX = 16
};

/* Each vertex in the coordinates of both faces. */
struct polygon {
    int dim; /* of the model */
    int count;
    bary own[POLYGON_MAX];
    bary other[POLYGON_MAX];
};

/* The part where a linear function, given at the vertices, is not negative. */
struct polygon polygon_clip(const struct polygon *polygon, const double *values);

/* The share of its face that a segment or triangle covers. */
double simplex_share(int dim, const bary *corners);

/* Simplex `fan` of a fan from vertex 0; there are count - dim + 1. */
static inline void polygon_simplex(const struct polygon *polygon, const bary *vertices, int fan,
                                   bary *corners)
{
    for (int i = 0; i < polygon->dim; i++) {
        corners[i] = vertices[i == 0 ? 0 : fan + i];
    }
}

/* Of its own face. */
double polygon_share(const struct polygon *polygon);

#endif
