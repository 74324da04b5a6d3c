/* Where a geometry lies. None of this applies to a STEP file, which only the mesher can read. */
#ifndef ABUT_JOB_INSIDE_H
#define ABUT_JOB_INSIDE_H

#include "job/job.h"

/* A box that holds it; not the smallest for a cylinder or a revolved solid. Of a mesh, the box of
 * its corners. */
struct box job_geometry_bounds(const struct job_geometry *geometry);

/* For a generated geometry. If forgiving, a point that misses the boundary by the rounding of a few
 * typed digits counts as inside. */
bool job_geometry_holds(const struct job_geometry *geometry, vec point, bool forgiving);

/* The loop steps that one such test takes. */
double job_geometry_test_cost(const struct job_geometry *geometry);

struct job_location {
    vec at;
    int owner;        /* the caller's */
    double overshoot; /* in heights of the nearest cell: 0 inside, and INFINITY far away */
};

/* Finds how far outside an imported mesh each point is, in one pass. Reorders them. */
void job_mesh_locate(const struct job_mesh *mesh, int dim, struct job_location *points, int count);

#endif
