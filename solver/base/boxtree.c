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
static void split_at(const struct box *boxes, index_t *items, index_t count, index_t middle,
                     int axis)
{
    index_t low = 0;
    index_t high = count - 1;
    while (low < high) {
        double pivot = center(&boxes[items[middle]], axis);
        index_t i = low;
        index_t j = high;
        while (i <= j) {
            while (center(&boxes[items[i]], axis) < pivot) {
                i++;
            }
            while (center(&boxes[items[j]], axis) > pivot) {
                j--;
            }
            if (i <= j) {
                index_t item = items[i];
                items[i++] = items[j];
                items[j--] = item;
            }
        }
        low = j < middle ? i : low;
        high = middle < i ? j : high;
    }
}

static void build(struct boxtree_node *nodes, index_t at, const struct box *boxes, index_t *items,
                  index_t count)
{
    struct box box = box_empty();
    for (index_t i = 0; i < count; i++) {
        box_include(&box, boxes[items[i]].min);
        box_include(&box, boxes[items[i]].max);
    }
    nodes[at] = (struct boxtree_node){.box = box, .right = -1, .item = items[0]};
    if (count == 1) {
        return;
    }
    int axis = box_widest_axis(box);
    index_t half = count / 2;
    split_at(boxes, items, count, half, axis);
    nodes[at].right = at + 2 * half;
    build(nodes, at + 1, boxes, items, half);
    build(nodes, nodes[at].right, boxes, items + half, count - half);
}

bool boxtree_build(struct boxtree *tree, struct pool *pool, const struct box *boxes, index_t count)
{
    tree->nodes = NULL;
    if (count == 0) {
        return true;
    }
    index_t *items = NULL;
    if (!POOL_ARRAY(pool, items, count) || !POOL_ARRAY(pool, tree->nodes, 2 * (size_t)count - 1)) {
        return false;
    }
    for (index_t i = 0; i < count; i++) {
        items[i] = i;
    }
    build(tree->nodes, 0, boxes, items, count);
    pool_free(pool, items);
    return true;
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
