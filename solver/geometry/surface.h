/* An unbounded, oriented surface. In 2D a line is a plane and a circle a cylinder along z. */
#ifndef ABUT_GEOMETRY_SURFACE_H
#define ABUT_GEOMETRY_SURFACE_H

#include "geometry/curve.h"
#include "geometry/shape.h"

enum surface_kind {
    SURFACE_PLANE,
    SURFACE_SPHERE,
    SURFACE_CONE, /* or cylinder */
    SURFACE_TORUS,
    SURFACE_FREE, /* only the kernel can evaluate it */
};

/* Points spread over a kernel face's range of parameters, from which searches start. */
struct surface_grid;

struct surface {
    enum surface_kind kind;
    double side; /* 1 or -1: multiplies the normal */
    vec point;   /* on the plane, the centre, or on the axis */
    vec axis;    /* unit; the plane's normal */
    /* Of the sphere, of the torus's tube, or of the cone at `point`. */
    double radius;
    double ring_radius; /* torus: from the axis to the tube's centre; may be negative */
    double slope[2];    /* cone: the normal's radial and axial parts */
    double slack;       /* how far the kernel's spline strays from this cylinder; 0 if exact */
    const struct surface_grid *grid;
};

enum {
    SURFACE_PROBES = 9
};

/* A spline that strays from a cylinder or its rim by less than this share of the radius stands for
 * it: a micrometre in 10 mm, a usual tolerance of export. */
#define SURFACE_ROUNDNESS 1e-4

/* The nearest point, and the normal there. Safe to call from several threads. */
struct shape_point surface_project(const struct surface *surface, vec near);

/* The 2D surface of a line or an arc; the normal points to the curve's right. */
struct surface surface_of_curve(const struct curve *curve);

/* The surface of a kernel face, oriented as the kernel has it. It is recognised from its points
 * alone, so a cylinder that a STEP file stores as a spline is still a cylinder. */
struct surface surface_fit(struct pool *pool, const struct scaling *scaling, int face);

/* Points of a kernel face's surface, spread over the face but not all within its trimming. Returns
 * the least radius of curvature among them. */
double surface_probe(int face, vec probes[SURFACE_PROBES]);

/* Widens the box of a face's curves to hold the whole face. */
void surface_bulge(const struct surface *surface, int face, struct box *box);

/* The pool owns the grid; NULL when memory is short. */
const struct surface_grid *surface_grid_make(struct pool *pool, int face);

#endif
