#include "mesh/box_tree.h"

#include <stdlib.h>

enum {
    LEAF_ITEMS = 4,
    STACK_DEPTH = 64
};

/* A branch and the items under it. */
struct span {
    size_t branch;
    index_t first;
    index_t count;
};

static struct span half(struct span span, int which)
{
    index_t lower = span.count / 2;
    return which ? (struct span){2 * span.branch + 2, span.first + lower, span.count - lower}
                 : (struct span){2 * span.branch + 1, span.first, lower};
}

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

static int compare_along(const void *a, const void *b, void *context)
{
    int axis = *(const int *)context;
    const struct box_item *items[2] = {a, b};
    double first = items[0]->box.min.c[axis] + items[0]->box.max.c[axis];
    double second = items[1]->box.min.c[axis] + items[1]->box.max.c[axis];
    return (first > second) - (first < second);
}

static int longest_axis(struct box box)
{
    vec size = vec_sub(box.max, box.min);
    int axis = size.c[1] > size.c[0];
    return size.c[2] > size.c[axis] ? 2 : axis;
}

struct box_tree box_tree_make(struct pool *pool, box_item_list items)
{
    struct box_tree tree = {.count = items.count, .items = items.items};
    if (items.count == 0 || !POOL_ARRAY(pool, tree.branches, items.count + 1)) {
        return (struct box_tree){0};
    }
    struct span stack[STACK_DEPTH] = {{0, 0, tree.count}};
    for (int depth = 1; depth > 0;) {
        struct span span = stack[--depth];
        struct box_item *branch = &tree.branches[span.branch];
        *branch = tree.items[span.first];
        for (index_t i = span.first + 1; i < span.first + span.count; i++) {
            box_merge(&branch->box, tree.items[i].box);
            branch->weight = fmin(branch->weight, tree.items[i].weight);
        }
        if (span.count > LEAF_ITEMS) {
            int axis = longest_axis(branch->box);
            qsort_r(&tree.items[span.first], (size_t)span.count, sizeof(*tree.items), compare_along,
                    &axis);
            stack[depth++] = half(span, 0);
            stack[depth++] = half(span, 1);
        }
    }
    return tree;
}

bool box_tree_visit(const struct box_tree *tree, struct box box, box_tree_visitor *visit,
                    void *context)
{
    struct span stack[STACK_DEPTH];
    stack[0] = (struct span){0, 0, tree->count};
    for (int depth = tree->count > 0; depth > 0;) {
        struct span span = stack[--depth];
        if (box_gap(tree->branches[span.branch].box, box) > 0) {
            continue;
        }
        if (span.count > LEAF_ITEMS) {
            stack[depth++] = half(span, 0);
            stack[depth++] = half(span, 1);
            continue;
        }
        for (index_t i = span.first; i < span.first + span.count; i++) {
            if (box_gap(tree->items[i].box, box) == 0 && visit(context, tree->items[i].id)) {
                return true;
            }
        }
    }
    return false;
}

static double cost(const struct box_item *item, vec point)
{
    return item->weight + box_gap(item->box, (struct box){point, point});
}

double box_tree_least(const struct box_tree *tree, vec point, double limit)
{
    struct span stack[STACK_DEPTH];
    stack[0] = (struct span){0, 0, tree->count};
    for (int depth = tree->count > 0; depth > 0;) {
        struct span span = stack[--depth];
        if (cost(&tree->branches[span.branch], point) >= limit) {
            continue;
        }
        if (span.count > LEAF_ITEMS) {
            int cheaper = cost(&tree->branches[2 * span.branch + 2], point) <
                          cost(&tree->branches[2 * span.branch + 1], point);
            stack[depth++] = half(span, !cheaper);
            stack[depth++] = half(span, cheaper);
            continue;
        }
        for (index_t i = span.first; i < span.first + span.count; i++) {
            limit = fmin(limit, cost(&tree->items[i], point));
        }
    }
    return limit;
}
