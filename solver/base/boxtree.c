#include "base/boxtree.h"

/* Stored depth first: the left child follows its parent. */
struct boxtree_node {
    struct box box;
    index_t right; /* -1 in a leaf */
    index_t item;
};

/* Median splits keep the depth under 32. */
enum {
    STACK_SIZE = 64
};

static double center(const struct box *box, int axis)
{
    return box->min.c[axis] + box->max.c[axis];
}

/* Hoare's selection: puts the items before `middle` at or below those after it. */
static void split_at(struct boxtree_item *items, index_t count, index_t middle, int axis)
{
    index_t low = 0;
    index_t high = count - 1;
    while (low < high) {
        double pivot = center(&items[middle].box, axis);
        index_t i = low;
        index_t j = high;
        while (i <= j) {
            while (center(&items[i].box, axis) < pivot) {
                i++;
            }
            while (center(&items[j].box, axis) > pivot) {
                j--;
            }
            if (i <= j) {
                struct boxtree_item item = items[i];
                items[i++] = items[j];
                items[j--] = item;
            }
        }
        low = j < middle ? i : low;
        high = middle < i ? j : high;
    }
}

static void build(struct boxtree_node *nodes, index_t at, struct boxtree_item *items, index_t count)
{
    struct box box = box_empty();
    for (index_t i = 0; i < count; i++) {
        box_merge(&box, items[i].box);
    }
    nodes[at] = (struct boxtree_node){.box = box, .right = -1, .item = items[0].id};
    if (count == 1) {
        return;
    }
    int axis = box_widest_axis(box);
    index_t half = count / 2;
    split_at(items, count, half, axis);
    nodes[at].right = at + 2 * half;
    build(nodes, at + 1, items, half);
    build(nodes, nodes[at].right, items + half, count - half);
}

bool boxtree_build(struct boxtree *tree, struct pool *pool, boxtree_items *items)
{
    tree->nodes = NULL;
    if (items->count > 0 && !pool->failed &&
        POOL_ARRAY(pool, tree->nodes, 2 * (size_t)items->count - 1)) {
        build(tree->nodes, 0, items->items, items->count);
    }
    pool_free(pool, items->items);
    *items = (boxtree_items){0};
    return !pool->failed;
}

void boxtree_search(const struct boxtree *tree, bool (*test)(void *context, const struct box *box),
                    void (*visit)(void *context, index_t item), void *context)
{
    index_t stack[STACK_SIZE] = {0};
    int depth = tree->nodes != NULL;
    while (depth > 0) {
        index_t at = stack[--depth];
        const struct boxtree_node *node = &tree->nodes[at];
        if (!test(context, &node->box)) {
            continue;
        }
        if (node->right < 0) {
            visit(context, node->item);
        } else {
            stack[depth++] = node->right;
            stack[depth++] = at + 1;
        }
    }
}

struct meeting {
    struct box box;
    bool (*accept)(void *context, index_t item);
    void *context;
    bool found;
};

static bool meets(void *context, const struct box *box)
{
    const struct meeting *meeting = context;
    return !meeting->found && box_gap(*box, meeting->box) == 0;
}

static void offer(void *context, index_t item)
{
    struct meeting *meeting = context;
    meeting->found = meeting->accept(meeting->context, item);
}

bool boxtree_any(const struct boxtree *tree, struct box box,
                 bool (*accept)(void *context, index_t item), void *context)
{
    struct meeting meeting = {box, accept, context, false};
    boxtree_search(tree, meets, offer, &meeting);
    return meeting.found;
}

index_t boxtree_nearest(const struct boxtree *tree, vec point, double limit,
                        double (*cost)(void *context, index_t item), void *context)
{
    index_t stack[STACK_SIZE] = {0};
    int depth = tree->nodes != NULL;
    index_t best = -1;
    double least = limit;
    while (depth > 0 && least > 0) {
        index_t at = stack[--depth];
        const struct boxtree_node *node = &tree->nodes[at];
        double squared = box_squared_distance(&node->box, point);
        if (squared >= least * least) {
            continue;
        }
        if (node->right < 0) {
            double value = cost ? cost(context, node->item) : sqrt(squared);
            if (value < least) {
                least = value;
                best = node->item;
            }
        } else {
            bool left_first = box_squared_distance(&tree->nodes[at + 1].box, point) <=
                              box_squared_distance(&tree->nodes[node->right].box, point);
            stack[depth++] = left_first ? node->right : at + 1;
            stack[depth++] = left_first ? at + 1 : node->right;
        }
    }
    return best;
}
