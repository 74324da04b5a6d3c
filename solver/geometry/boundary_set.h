/* Sets of boundary ids, as chains that share their tails. A set is an index; -1 is empty. */
#ifndef ABUT_GEOMETRY_BOUNDARY_SET_H
#define ABUT_GEOMETRY_BOUNDARY_SET_H

#include "base/list.h"

struct boundary_link {
    int boundary;
    index_t rest;
};

typedef LIST(struct boundary_link) boundary_sets;

/* The set with one more boundary, unless that is -1. */
static inline index_t boundary_set_with(struct pool *pool, boundary_sets *table, index_t set,
                                        int boundary)
{
    if (boundary < 0) {
        return set;
    }
    LIST_ADD(pool, *table, ((struct boundary_link){boundary, set}));
    return table->count - 1;
}

static inline bool boundary_set_holds(const boundary_sets *table, index_t set, int boundary)
{
    while (set >= 0 && table->items[set].boundary != boundary) {
        set = table->items[set].rest;
    }
    return set >= 0;
}

#endif
