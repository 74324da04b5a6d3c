#include "base/box_index.h"

double box_gap(struct box a, struct box b)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        double below = b.min.c[i] - a.max.c[i];
        double above = a.min.c[i] - b.max.c[i];
        double gap = below > above ? below : above;
        sum += gap > 0 ? gap * gap : 0;
    }
    return sqrt(sum);
}

struct box_tree box_tree_make(struct pool *pool, box_item_list items)
{
    struct box_tree tree = {.count = items.count, .items = items.items};
    struct box *boxes = NULL;
    if (items.count == 0 || !POOL_ARRAY(pool, boxes, items.count)) {
        return (struct box_tree){0};
    }
    for (index_t i = 0; i < items.count; i++) {
        boxes[i] = items.items[i].box;
    }
    bool built = boxtree_build(&tree.index, pool, boxes, items.count);
    pool_free(pool, boxes);
    return built ? tree : (struct box_tree){0};
}

struct query {
    const struct box_tree *tree;
    struct box box;
    box_tree_visitor *visit;
    void *context;
    bool ended;
};

static bool meets(void *context, const struct box *box)
{
    const struct query *query = context;
    return !query->ended && box_gap(*box, query->box) == 0;
}

static void visit_item(void *context, index_t item)
{
    struct query *query = context;
    query->ended = query->visit(query->context, query->tree->items[item].id);
}

bool box_tree_visit(const struct box_tree *tree, struct box box, box_tree_visitor *visit,
                    void *context)
{
    struct query query = {tree, box, visit, context, false};
    boxtree_search(&tree->index, meets, visit_item, &query);
    return query.ended;
}

static double cost(void *context, index_t item)
{
    const struct query *query = context;
    return query->tree->items[item].weight + box_gap(query->tree->items[item].box, query->box);
}

double box_tree_least(const struct box_tree *tree, vec point, double limit)
{
    struct query query = {.tree = tree, .box = {point, point}};
    index_t item = boxtree_nearest(&tree->index, point, limit, cost, &query);
    return item < 0 ? limit : cost(&query, item);
}
