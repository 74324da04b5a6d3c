/* A fill-reducing order of elimination. */
#ifndef ABUT_FEM_ORDERING_H
#define ABUT_FEM_ORDERING_H

#include "fem/stiffness.h"

/* Reorders all the nodes of one part, given in rising order, so that those marked `last` end the
 * list. `place` is scratch for every node of the space; parts may share it from different threads.
 * False when out of memory. */
bool ordering_sort(const struct space *space, const struct stiffness *stiffness, const bool *last,
                   index_t *nodes, index_t count, index_t *place);

#endif
