/* A spatial index: a binary tree of bounding boxes over numbered items. */
#ifndef ABUT_BASE_BOXTREE_H
#define ABUT_BASE_BOXTREE_H

#include "base/pool.h"
#include "base/vec.h"

struct boxtree {
    struct boxtree_node *nodes; /* NULL when empty */
};

/* The tree lives in the pool; the boxes are copied. False when out of memory. */
bool boxtree_build(struct boxtree *tree, struct pool *pool, const struct box *boxes, index_t count);

/* Visits each item whose box, and whose ancestors' boxes, pass the test. */
void boxtree_search(const struct boxtree *tree, bool (*test)(void *context, const struct box *box),
                    void (*visit)(void *context, index_t item), void *context);

/* The item of least cost under the limit, or -1. Its cost must be at least the distance from the
 * point to its box; with no function it is that distance. */
index_t boxtree_nearest(const struct boxtree *tree, vec point, double limit,
                        double (*cost)(void *context, index_t item), void *context);

#endif
