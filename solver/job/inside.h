/* Where a geometry lies. None of this applies to a STEP file, which only the mesher can read. */
#ifndef ABUT_JOB_INSIDE_H
#define ABUT_JOB_INSIDE_H

#include "job/job.h"

/* A box that holds it; not the smallest for a cylinder or a revolved solid. */
struct box job_geometry_bounds(const struct job_geometry *geometry);

/* For a generated geometry. If forgiving, a point that misses the boundary by the rounding of a few
 * typed digits counts as inside. */
bool job_geometry_holds(const struct job_geometry *geometry, vec point, bool forgiving);

/* The loop steps that one such test takes. */
double job_geometry_test_cost(const struct job_geometry *geometry);

/* How far outside an imported mesh a point is, in heights of the nearest cell: 0 inside, and
 * INFINITY far away. */
double job_mesh_overshoot(const struct job_mesh *mesh, int dim, vec point);

#endif
