/* The model's coordinates: the job's, moved near the origin and scaled to about 10 across, because
 * Gmsh's and OpenCASCADE's tolerances are absolute. The scale is a power of two and the centre a
 * multiple of it, so the job's own numbers go there and back unchanged. */
#ifndef ABUT_GEOMETRY_SCALING_H
#define ABUT_GEOMETRY_SCALING_H

#include "base/list.h"
#include "job/job.h"

enum {
    SCALING_RADII = 3
};

struct scaling {
    vec center;
    double unit;     /* the job's length of one model unit */
    double roundoff; /* model lengths below this are noise */
    /* The job's coordinates along each axis, then its radii; in model units, sorted. */
    LIST(double) landmarks[4];
};

/* `extent` holds every generated body. The landmarks belong to the pool. */
struct scaling scaling_make(struct pool *pool, const struct job *job, struct box extent);

static inline vec scaling_to_model(const struct scaling *scaling, vec point)
{
    return vec_scale(1 / scaling->unit, vec_sub(point, scaling->center));
}

static inline vec scaling_to_job(const struct scaling *scaling, vec point)
{
    return vec_step(scaling->center, scaling->unit, point);
}

/* Undoes the kernel's rounding: the landmark within round-off of the value, else the value. */
double scaling_snap(const struct scaling *scaling, int axis, double value);

vec scaling_snap_point(const struct scaling *scaling, vec point);

/* A unit vector, with components that are only noise set to zero. */
vec scaling_snap_direction(vec direction);

#endif
