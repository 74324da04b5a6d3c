/* The model's coordinates: the job's, moved near the origin and scaled to about 10 across, because
 * Gmsh's and OpenCASCADE's tolerances are absolute. The scale is a power of two and the centre a
 * multiple of it, so the job's own numbers go there and back unchanged. */
#ifndef ABUT_GEOMETRY_SCALING_H
#define ABUT_GEOMETRY_SCALING_H

#include "base/list.h"
#include "job/job.h"

enum {
    FRAME_RADII = 3
};

struct frame {
    vec center;
    double unit;     /* the job's length of one model unit */
    double roundoff; /* model lengths below this are noise */
    /* The job's coordinates along each axis, then its radii; in model units, sorted. */
    LIST(double) landmarks[4];
};

/* `extent` holds every generated body. The landmarks belong to the pool. */
struct frame frame_make(struct pool *pool, const struct job *job, struct box extent);

static inline vec frame_to_model(const struct frame *frame, vec point)
{
    return vec_scale(1 / frame->unit, vec_sub(point, frame->center));
}

static inline vec frame_to_job(const struct frame *frame, vec point)
{
    return vec_step(frame->center, frame->unit, point);
}

/* Undoes the kernel's rounding: the landmark within round-off of the value, else the value. */
double frame_snap(const struct frame *frame, int axis, double value);

vec frame_snap_point(const struct frame *frame, vec point);

/* A unit vector, with components that are only noise set to zero. */
vec frame_snap_direction(vec direction);

#endif
