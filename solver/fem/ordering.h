/* A fill-reducing order of elimination. */
#ifndef ABUT_FEM_ORDERING_H
#define ABUT_FEM_ORDERING_H

#include "fem/stiffness.h"

/* Reorders a list of nodes of one part, so that those marked `last` end it. `place` is scratch for
 * every node of the space, and is -1 before and after. False when out of memory. */
bool ordering_sort(const struct space *space, const struct stiffness *stiffness, const bool *last,
                   index_t *nodes, index_t count, index_t *place);

#endif
