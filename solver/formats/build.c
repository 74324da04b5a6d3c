/* From simplices over a source's nodes to a checked mesh with its own numbering. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sets.h"
#include "formats/import.h"
#include "json/budget.h"

/* Sorts a face's nodes. Returns whether that took an odd number of swaps. */
static bool sort_face(index_t *nodes, int count)
{
    bool odd = false;
    for (int i = 1; i < count; i++) {
        for (int j = i; j > 0 && nodes[j] < nodes[j - 1]; j--) {
            index_t kept = nodes[j];
            nodes[j] = nodes[j - 1];
            nodes[j - 1] = kept;
            odd = !odd;
        }
    }
    return odd;
}

/* A side's sorted source nodes. Returns which way they turn, seen from its cell. */
static bool side_nodes(const struct import_body *body, index_t side, index_t nodes[3])
{
    int lacking = side % (body->dim + 1);
    const index_t *cell = body->cells.items + (side - lacking);
    nodes[0] = cell[lacking == 0 ? 1 : 0];
    nodes[1] = cell[lacking <= 1 ? 2 : 1];
    nodes[2] = body->dim == 2 ? -1 : cell[lacking <= 2 ? 3 : 2];
    return sort_face(nodes, body->dim == 2 ? 2 : 3) != (lacking % 2 == 1);
}

static int compare_sides(const void *a, const void *b)
{
    const index_t *first = ((const struct import_side *)a)->others;
    const index_t *second = ((const struct import_side *)b)->others;
    int i = first[0] == second[0];
    return (first[i] > second[i]) - (first[i] < second[i]);
}

static size_t source_node_count(const struct import_body *body)
{
    return (size_t)body->source->node_count + body->centred_elements.count;
}

/* A counting sort by least node leaves a few dozen sides in a bucket, whatever the mesh's size. */
static bool sort_sides(struct import_body *body)
{
    size_t node_count = source_node_count(body);
    index_t side_count = (index_t)body->cells.count;
    if (!BUDGET_ARRAY(&body->pool, body->bucket_starts, node_count + 1) ||
        !BUDGET_ARRAY(&body->pool, body->sides, side_count) ||
        !BUDGET_ARRAY(&body->pool, body->side_states, side_count) ||
        !BUDGET_ARRAY(&body->pool, body->node_marks, node_count)) {
        return false;
    }
    index_t *starts = body->bucket_starts;
    index_t nodes[3];
    for (index_t side = 0; side < side_count; side++) {
        side_nodes(body, side, nodes);
        starts[nodes[0]]++;
    }
    for (size_t node = 0; node < node_count; node++) {
        starts[node + 1] += starts[node];
    }
    for (index_t side = side_count - 1; side >= 0; side--) {
        side_nodes(body, side, nodes);
        body->sides[--starts[nodes[0]]] = (struct import_side){{nodes[1], nodes[2]}, side};
    }
    for (size_t node = 0; node < node_count; node++) {
        qsort(body->sides + starts[node], (size_t)(starts[node + 1] - starts[node]),
              sizeof *body->sides, compare_sides);
    }
    return true;
}

index_t import_find_side(const struct import_body *body, const index_t *nodes)
{
    index_t sorted[3] = {nodes[0], nodes[1], body->dim == 2 ? -1 : nodes[2]};
    sort_face(sorted, body->dim == 2 ? 2 : 3);
    const index_t *start = body->bucket_starts + sorted[0];
    struct import_side key = {{sorted[1], sorted[2]}, -1};
    const struct import_side *found = bsearch(
        &key, body->sides + start[0], (size_t)(start[1] - start[0]), sizeof key, compare_sides);
    return found ? found->side : -1;
}

/* set_singletons, charged to the budget. */
static index_t *make_sets(struct pool *pool, size_t count)
{
    index_t *leaders = NULL;
    BUDGET_ARRAY(pool, leaders, count);
    for (size_t i = 0; leaders && i < count; i++) {
        leaders[i] = (index_t)i;
    }
    return leaders;
}

/* The face between two sides makes their cells one piece, and their corners on it the same nodes.
 */
static void join_sides(struct import_body *body, index_t a, index_t b, index_t *same_node,
                       index_t *same_piece)
{
    int corners = body->dim + 1;
    index_t first = a - a % corners;
    index_t second = b - b % corners;
    for (index_t i = first; i < first + corners; i++) {
        for (index_t j = second; j < second + corners; j++) {
            if (body->cells.items[i] == body->cells.items[j]) {
                set_join(same_node, i, j);
            }
        }
    }
    body->piece_count -= set_join(same_piece, a / corners, b / corners);
}

/* Of the cells on one face, no two may lie on the same side of it. */
static bool check_face(const struct import_body *body, const struct import_side *sides, int count,
                       struct error *error)
{
    index_t elements[2] = {-1, -1};
    for (int i = 0; i < count; i++) {
        index_t nodes[3];
        bool turn = side_nodes(body, sides[i].side, nodes);
        index_t element = body->cell_elements.items[sides[i].side / (body->dim + 1)];
        if (elements[turn] >= 0) {
            char problem[200];
            snprintf(problem, sizeof problem,
                     "overlaps element %" PRId64 ": one is repeated, or the mesh is folded there",
                     body->source->elements[elements[turn]].label);
            import_element_error(body->source, element, problem, error);
            return false;
        }
        elements[turn] = element;
    }
    return true;
}

static bool match_sides(struct import_body *body, index_t *same_node, struct error *error)
{
    index_t *same_piece = make_sets(&body->pool, body->cell_elements.count);
    if (!same_piece) {
        return error_no_memory(error);
    }
    body->piece_count = (index_t)body->cell_elements.count;
    for (size_t node = 0; node < source_node_count(body); node++) {
        const struct import_side *end = body->sides + body->bucket_starts[node + 1];
        int count = 0;
        for (const struct import_side *at = body->sides + body->bucket_starts[node]; at < end;
             at += count) {
            count = 1;
            while (at + count < end && compare_sides(at, at + count) == 0) {
                count++;
            }
            if (count == 1) {
                body->side_states[at->side] = IMPORT_OUTER;
                body->skin.count++;
            } else if (check_face(body, at, count, error)) {
                join_sides(body, at[0].side, at[1].side, same_node, same_piece);
            } else {
                return false;
            }
        }
    }
    return true;
}

/* Used nodes keep their order. Where the cells round a node fall into groups that share no face,
 * each further group gets a copy: in a continuum a point or an edge carries no force. */
static bool number_nodes(struct import_body *body, index_t *same_node)
{
    enum {
        UNUSED,
        USED,
        CLAIMED
    };
    struct import_list *origins = &body->node_origins;
    index_t *ranks = NULL;
    if (!BUDGET_ARRAY(&body->pool, ranks, source_node_count(body))) {
        return false;
    }
    for (size_t corner = 0; corner < body->cells.count; corner++) {
        body->node_marks[body->cells.items[corner]] = USED;
    }
    bool sound = true;
    for (index_t node = 0; sound && (size_t)node < source_node_count(body); node++) {
        ranks[node] = (index_t)origins->count;
        sound = body->node_marks[node] == UNUSED || import_list_add(&body->pool, origins, node);
    }
    for (index_t corner = 0; sound && (size_t)corner < body->cells.count; corner++) {
        index_t node = body->cells.items[corner];
        index_t leader = set_leader(same_node, corner);
        if (leader < corner) {
            body->mesh->cells[corner] = body->mesh->cells[leader];
        } else if (body->node_marks[node] == USED) {
            body->mesh->cells[corner] = ranks[node];
            body->node_marks[node] = CLAIMED;
        } else {
            body->mesh->cells[corner] = (index_t)origins->count;
            body->pinch_count++;
            sound = import_list_add(&body->pool, origins, node);
        }
    }
    memset(body->node_marks, 0, source_node_count(body));
    return sound;
}

static bool fill_mesh(struct import_body *body, struct pool *pool)
{
    struct job_mesh *mesh = body->mesh;
    mesh->node_count = (index_t)body->node_origins.count;
    mesh->cell_count = (index_t)body->cell_elements.count;
    if (!BUDGET_ARRAY(pool, mesh->nodes, mesh->node_count) ||
        !BUDGET_ARRAY(&body->pool, body->skin.nodes, (size_t)body->skin.count * body->dim)) {
        return false;
    }
    for (index_t node = 0; node < mesh->node_count; node++) {
        mesh->nodes[node] = import_position(body, body->node_origins.items[node]);
    }
    index_t *next = body->skin.nodes;
    for (index_t side = 0; (size_t)side < body->cells.count; side++) {
        if (body->side_states[side] == IMPORT_OUTER) {
            import_side_face(body, side, next);
            next += body->dim;
        }
    }
    return true;
}

void import_side_face(const struct import_body *body, index_t side, index_t *nodes)
{
    index_t first = side - side % (body->dim + 1);
    for (index_t corner = first; corner <= first + body->dim; corner++) {
        if (corner != side) {
            *nodes++ = body->mesh->cells[corner];
        }
    }
}

bool import_build(struct import_body *body, const struct import_set *group, struct pool *pool,
                  struct error *error)
{
    body->mesh->rounding = rounding_judge(&body->source->digits);
    if (!import_cut_simplices(body, group, error)) {
        return false;
    }
    index_t *same_node = make_sets(&body->pool, body->cells.count);
    if (!same_node || !sort_sides(body) ||
        !BUDGET_ARRAY(pool, body->mesh->cells, body->cells.count)) {
        return error_no_memory(error);
    }
    return match_sides(body, same_node, error) &&
           ((number_nodes(body, same_node) && fill_mesh(body, pool)) || error_no_memory(error)) &&
           import_bend_edges(body, pool, error);
}
