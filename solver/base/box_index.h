/* The spatial index of base/boxtree.h, over a list of boxes that each carry a weight and an id. */
#ifndef ABUT_BASE_BOX_INDEX_H
#define ABUT_BASE_BOX_INDEX_H

#include "base/boxtree.h"
#include "base/list.h"

struct box_item {
    struct box box;
    double weight;
    index_t id;
};

typedef LIST(struct box_item) box_item_list;

/* A zeroed tree is empty. */
struct box_tree {
    index_t count;
    struct box_item *items;
    struct boxtree index;
};

/* The items must outlive the tree. The tree is empty when memory is short. */
struct box_tree box_tree_make(struct pool *pool, box_item_list items);

/* Returns true to end a search. */
typedef bool box_tree_visitor(void *context, index_t id);

/* Visits the items that meet the box. True if the visitor ended the search. */
bool box_tree_visit(const struct box_tree *tree, struct box box, box_tree_visitor *visit,
                    void *context);

/* The least of `limit` and of each item's weight plus its distance from the point. */
double box_tree_least(const struct box_tree *tree, vec point, double limit);

/* Zero if they meet. */
double box_gap(struct box a, struct box b);

static inline void box_merge(struct box *box, struct box other)
{
    box_include(box, other.min);
    box_include(box, other.max);
}

#endif
