/* Disjoint sets: parent[i] starts as i, and the lowest member leads each set. */
#ifndef ABUT_BASE_SETS_H
#define ABUT_BASE_SETS_H

#include "base/pool.h"
#include "base/vec.h"

static inline index_t set_leader(index_t *parent, index_t member)
{
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

/* Returns whether they were apart. */
static inline bool set_join(index_t *parent, index_t a, index_t b)
{
    a = set_leader(parent, a);
    b = set_leader(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

/* `count` sets of one member each, or NULL. */
static inline index_t *set_singletons(struct pool *pool, index_t count)
{
    index_t *parent = pool_alloc(pool, (size_t)count, sizeof(*parent));
    for (index_t i = 0; parent && i < count; i++) {
        parent[i] = i;
    }
    return parent;
}

#endif
