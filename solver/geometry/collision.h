/* Bodies that pass through each other with nothing to stop them are a mistake in the job. */
#ifndef ABUT_GEOMETRY_COLLISION_H
#define ABUT_GEOMETRY_COLLISION_H

#include "geometry/shape.h"

/* Fails with invalid_job, naming both, when two bodies overlap in volume by more than their facets
 * explain, and no contact is declared between them. */
bool collision_check(const struct job *job, const struct shape *shape, const struct mesh *mesh,
                     struct error *error);

#endif
