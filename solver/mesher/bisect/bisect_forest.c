#include "mesher/bisect/bisect_forest.h"

#include <string.h>

enum {
    MAX_CELLS = INT32_MAX / 4, /* a use is 4 cell + corner */
};

index_t forest_midpoint(const struct forest *forest, index_t a, index_t b)
{
    index_t low = a < b ? a : b;
    index_t node = forest->nodes[a < b ? b : a].first_split;
    while (node >= 0 && forest->nodes[node].parents[0] != low) {
        node = forest->nodes[node].next_split;
    }
    return node;
}

index_t forest_next_facet(const struct forest *forest, const struct carrier *carrier, index_t *use)
{
    if (carrier->count == 0) {
        return -1;
    }
    *use = *use < 0 ? forest->first_facet_use[carrier->nodes[0]] : forest->next_facet_use[*use];
    for (; *use >= 0; *use = forest->next_facet_use[*use]) {
        index_t facet = *use / forest->dim;
        const index_t *nodes = &forest->given->facets[facet * forest->dim];
        bool contains = true;
        for (int k = 1; k < carrier->count; k++) {
            contains &= forest_lists(nodes, forest->dim, carrier->nodes[k]);
        }
        if (contains) {
            return facet;
        }
    }
    return -1;
}

struct carrier forest_carrier(const struct forest *forest, const index_t *nodes, int count)
{
    struct carrier none = {0};
    struct carrier all = {0};
    for (int i = 0; i < count; i++) {
        const struct carrier *part = &forest->nodes[nodes[i]].carrier;
        if (part->count == 0) {
            return none;
        }
        for (int k = 0; k < part->count; k++) {
            if (forest_lists(all.nodes, all.count, part->nodes[k])) {
                continue;
            }
            if (all.count == forest->dim) {
                return none;
            }
            all.nodes[all.count++] = part->nodes[k];
        }
    }
    index_t use = -1;
    return forest_next_facet(forest, &all, &use) >= 0 ? all : none;
}

/* Split cells leave the list as they are met. */
struct forest_cell *forest_next_leaf(struct forest *forest, index_t node, index_t **link)
{
    index_t *at = *link ? *link : &forest->nodes[node].first_use;
    while (*at >= 0) {
        struct forest_cell *cell = &forest->cells[*at / 4];
        index_t *next = &cell->next_use[*at % 4];
        if (!cell->split) {
            *link = next;
            return cell;
        }
        *at = *next;
    }
    return NULL;
}

static bool mark_hanging(struct forest *forest, index_t cell)
{
    LIST_ADD(&forest->pool, forest->hanging, cell);
    return !forest->pool.failed;
}

/* Splits an edge, which leaves every cell round it hanging. */
static bool add_node(struct forest *forest, index_t a, index_t b, index_t first_twin)
{
    struct forest_node *nodes = pool_grow(&forest->pool, forest->nodes, &forest->node_capacity,
                                          (size_t)forest->node_count + 1, sizeof *nodes);
    if (!nodes) {
        return false;
    }
    forest->nodes = nodes;
    index_t low = a < b ? a : b;
    index_t high = a < b ? b : a;
    nodes[forest->node_count] = (struct forest_node){
        .position = vec_step(bends_get(&forest->bends, a, b), 0.5,
                             vec_add(nodes[a].position, nodes[b].position)),
        .parents = {low, high},
        .first_split = -1,
        .next_split = nodes[high].first_split,
        .first_use = -1,
        .first_twin = first_twin,
        .carrier = forest_carrier(forest, (index_t[]){low, high}, 2),
    };
    index_t middle = nodes[high].first_split = forest->node_count++;
    if (!bends_divide(&forest->bends, &forest->pool, a, b, middle, a) ||
        !bends_divide(&forest->bends, &forest->pool, a, b, middle, b)) {
        return false;
    }
    index_t *link = NULL;
    for (struct forest_cell *cell; (cell = forest_next_leaf(forest, high, &link));) {
        if (forest_lists(cell->nodes, forest->dim + 1, low) &&
            !mark_hanging(forest, (index_t)(cell - forest->cells))) {
            return false;
        }
    }
    return true;
}

/* The node that faces one on a given facet that has a twin. */
static index_t facing_node(const struct forest *forest, index_t facet, index_t node)
{
    const struct mesh *given = forest->given;
    const index_t *own = &given->facets[facet * forest->dim];
    const index_t *other = &given->facets[given->lineage->facet_twin[facet] * forest->dim];
    const struct carrier *carrier = &forest->nodes[node].carrier;
    struct carrier image = {0};
    for (int k = 0; k < forest->dim; k++) {
        if (forest_lists(carrier->nodes, carrier->count, own[k])) {
            image.nodes[image.count++] = other[k];
        }
    }
    if (image.count == 1) {
        return image.nodes[0];
    }
    /* It was made together with this node, so the search ends within their row. */
    for (index_t twin = forest->nodes[node].first_twin;; twin++) {
        const struct carrier *candidate = &forest->nodes[twin].carrier;
        bool same = candidate->count == image.count;
        for (int k = 0; k < image.count; k++) {
            same &= forest_lists(candidate->nodes, candidate->count, image.nodes[k]);
        }
        if (same) {
            return twin;
        }
    }
}

/* Splits an edge and every edge that faces it, directly or through other contacts. A facing edge
 * may not belong to a cell yet; as twins' labels agree, it will. */
static bool add_node_and_twins(struct forest *forest, index_t a, index_t b)
{
    index_t first = forest->node_count;
    bool ok = add_node(forest, a, b, first);
    for (index_t node = first; ok && node < forest->node_count; node++) {
        struct forest_node made = forest->nodes[node];
        index_t use = -1;
        for (index_t facet; ok && (facet = forest_next_facet(forest, &made.carrier, &use)) >= 0;) {
            if (forest->given->lineage->facet_twin[facet] >= 0) {
                index_t p = facing_node(forest, facet, made.parents[0]);
                index_t q = facing_node(forest, facet, made.parents[1]);
                ok = forest_midpoint(forest, p, q) >= 0 || add_node(forest, p, q, first);
            }
        }
    }
    return ok;
}

static void link_cell(struct forest *forest, index_t index)
{
    struct forest_cell *cell = &forest->cells[index];
    for (int k = 0; k <= forest->dim; k++) {
        index_t *first = &forest->nodes[cell->nodes[k]].first_use;
        cell->next_use[k] = *first;
        *first = 4 * index + k;
    }
}

static bool has_split_edge(const struct forest *forest, const struct forest_cell *cell)
{
    for (int i = 1; i <= forest->dim; i++) {
        for (int j = 0; j < i; j++) {
            if (forest_midpoint(forest, cell->nodes[i], cell->nodes[j]) >= 0) {
                return true;
            }
        }
    }
    return false;
}

/* Arnold, Mukherjee and Pouly's rules, for the half in which the new node has replaced corner
 * 1 - kept. The marked edge of the face that it inherits is its refinement edge. Its other faces
 * are marked opposite the new node, but for the face between the halves of a flagged planar cell:
 * that is marked from the new node to the refinement edge. A cell is planar if its marked edges lie
 * in one face, and the halves of an unflagged planar cell are flagged. */
static struct bisect_label label_half(struct bisect_label parent, int kept, index_t *nodes)
{
    int fresh = 1 - kept;
    int apex = parent.apex[kept];
    bool planar = parent.apex[0] == parent.apex[1];
    int corners[4] = {apex == kept ? 2 : kept, apex == 3 ? 2 : 3, apex, fresh};
    int apexes[2] = {fresh, planar && parent.flagged ? apex : fresh};
    struct bisect_label label = bisect_reorder(3, corners, apexes, nodes);
    label.flagged = planar && !parent.flagged;
    return label;
}

static struct forest_cell half_of(int dim, const struct forest_cell *parent, int kept,
                                  index_t middle)
{
    struct forest_cell half = *parent;
    half.generation++;
    if (dim == 2) {
        /* The newest vertex is opposite the refinement edge. */
        half.nodes[1 - kept] = parent->nodes[kept];
        half.nodes[kept] = parent->nodes[2];
        half.nodes[2] = middle;
    } else {
        half.nodes[1 - kept] = middle;
        half.label = label_half(parent->label, kept, half.nodes);
    }
    return half;
}

/* Bends the new edge across a triangle: `nodes` are the split edge's ends, the apex and the middle.
 * A twin's is bent too, since it may be split before it belongs to a cell. */
static bool divide_face(struct forest *forest, const index_t nodes[4])
{
    bool ok = bends_divide(&forest->bends, &forest->pool, nodes[0], nodes[1], nodes[3], nodes[2]);
    struct carrier carrier = forest_carrier(forest, nodes, 3);
    index_t use = -1;
    index_t facet = carrier.count == 3 ? forest_next_facet(forest, &carrier, &use) : -1;
    if (ok && facet >= 0 && forest->given->lineage->facet_twin[facet] >= 0) {
        index_t facing[4];
        for (int i = 0; i < 4; i++) {
            facing[i] = facing_node(forest, facet, nodes[i]);
        }
        ok =
            bends_divide(&forest->bends, &forest->pool, facing[0], facing[1], facing[3], facing[2]);
    }
    return ok;
}

static bool split_cell(struct forest *forest, index_t index)
{
    struct forest_cell parent = forest->cells[index];
    forest->cells[index].split = true;
    index_t middle = forest_midpoint(forest, parent.nodes[0], parent.nodes[1]);
    if (middle < 0) {
        middle = forest->node_count;
        if (!add_node_and_twins(forest, parent.nodes[0], parent.nodes[1])) {
            return false;
        }
    }
    for (int k = 2; k <= forest->dim && forest->bends.count > 0; k++) {
        if (!divide_face(forest,
                         (index_t[]){parent.nodes[0], parent.nodes[1], parent.nodes[k], middle})) {
            return false;
        }
    }
    struct forest_cell *cells = pool_grow(&forest->pool, forest->cells, &forest->cell_capacity,
                                          (size_t)forest->cell_count + 2, sizeof *cells);
    if (!cells || forest->cell_count > MAX_CELLS - 2) {
        return false;
    }
    forest->cells = cells;
    forest->leaf_count++;
    for (int kept = 0; kept < 2; kept++) {
        index_t half = forest->cell_count++;
        cells[half] = half_of(forest->dim, &parent, kept, middle);
        link_cell(forest, half);
        if (has_split_edge(forest, &cells[half]) && !mark_hanging(forest, half)) {
            return false;
        }
    }
    return true;
}

bool forest_refine(struct forest *forest, index_t cell)
{
    bool ok = split_cell(forest, cell);
    while (ok && forest->hanging.count > 0) {
        index_t next = forest->hanging.items[--forest->hanging.count];
        ok = forest->cells[next].split || split_cell(forest, next);
    }
    return ok;
}

static void plant_nodes(struct forest *forest)
{
    const struct mesh *given = forest->given;
    for (index_t node = 0; node < given->node_count; node++) {
        forest->nodes[node] = (struct forest_node){
            .position = given->nodes[node], .first_split = -1, .first_use = -1};
        forest->first_facet_use[node] = -1;
    }
    for (index_t use = 0; use < given->facet_count * given->dim; use++) {
        index_t node = given->facets[use];
        forest->nodes[node].carrier = (struct carrier){1, {node}};
        forest->next_facet_use[use] = forest->first_facet_use[node];
        forest->first_facet_use[node] = use;
    }
}

bool forest_plant(struct forest *forest, const struct mesh *given)
{
    *forest = (struct forest){
        .given = given,
        .dim = given->dim,
        .node_count = given->node_count,
        .node_capacity = given->node_count,
        .cell_count = given->cell_count,
        .leaf_count = given->cell_count,
        .cell_capacity = given->cell_count,
    };
    if (given->cell_count > MAX_CELLS ||
        !bends_merge(&forest->bends, &forest->pool, &given->bends, NULL, 0) ||
        !POOL_ARRAY(&forest->pool, forest->nodes, given->node_count) ||
        !POOL_ARRAY(&forest->pool, forest->cells, given->cell_count) ||
        !POOL_ARRAY(&forest->pool, forest->first_facet_use, given->node_count) ||
        !POOL_ARRAY(&forest->pool, forest->next_facet_use, given->facet_count * given->dim)) {
        return false;
    }
    plant_nodes(forest);
    size_t width = given->dim + 1;
    for (index_t cell = 0; cell < given->cell_count; cell++) {
        forest->cells[cell].ancestor = cell;
        forest->cells[cell].label = given->lineage->cell_label[cell];
        memcpy(forest->cells[cell].nodes, &given->cells[width * cell], width * sizeof(index_t));
        link_cell(forest, cell);
    }
    return true;
}
