/* A spatial index: a binary tree of bounding boxes over numbered items. */
#ifndef ABUT_BASE_BOXTREE_H
#define ABUT_BASE_BOXTREE_H

#include "base/list.h"

/* Searches name an item by its id. */
struct boxtree_item {
    struct box box;
    index_t id;
};

typedef LIST(struct boxtree_item) boxtree_items;

struct boxtree {
    struct boxtree_node *nodes; /* NULL when empty */
};

/* The tree lives in the pool. It takes the items, a list of that pool, and frees them. False, with
 * an empty tree, if the pool has failed. */
bool boxtree_build(struct boxtree *tree, struct pool *pool, boxtree_items *items);

/* Is there an item that meets the box and is accepted? */
bool boxtree_any(const struct boxtree *tree, struct box box,
                 bool (*accept)(void *context, index_t item), void *context);

/* Visits each item whose box, and whose ancestors' boxes, pass the test. */
void boxtree_search(const struct boxtree *tree, bool (*test)(void *context, const struct box *box),
                    void (*visit)(void *context, index_t item), void *context);

/* The item of least cost under the limit, or -1. Its cost must be at least the distance from the
 * point to its box; with no function it is that distance. */
index_t boxtree_nearest(const struct boxtree *tree, vec point, double limit,
                        double (*cost)(void *context, index_t item), void *context);

#endif
