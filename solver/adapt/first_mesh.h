/* The mesh that a job starts from. */
#ifndef ABUT_ADAPT_FIRST_MESH_H
#define ABUT_ADAPT_FIRST_MESH_H

#include "geometry/shape.h"

/* As the job's sizes ask, or coarser if that would pass limits.max_elements, which sets *coarsened.
 * An imported mesh, or the least that the geometry allows, may still pass it. The caller owns
 * *mesh. */
bool first_mesh(const struct job *job, struct shape *shape, struct mesh **mesh, bool *coarsened,
                struct error *error);

#endif
