/* From a source's sets and nodal values to a body's. */
#include "formats/import.h"
#include "json/budget.h"

static bool take(struct import_body *body, index_t side, struct import_list *taken)
{
    if (body->side_states[side] != IMPORT_OUTER) {
        return true;
    }
    body->side_states[side] = IMPORT_TAKEN;
    return import_list_add(&body->pool, taken, side);
}

static bool take_elements(struct import_body *body, const struct import_list *elements,
                          struct import_list *taken, struct import_gathered *gathered)
{
    const struct import_source *source = body->source;
    for (size_t i = 0; i < elements->count; i++) {
        const struct import_element *element = &source->elements[elements->items[i]];
        if (import_shapes[element->kind].dim != body->dim - 1) {
            continue;
        }
        index_t faces[2][3] = {{0}};
        int count = import_cut_face(element->kind, source->corners.items + element->first, faces);
        for (int f = 0; f < count; f++) {
            index_t side = import_find_side(body, faces[f]);
            if (side < 0) {
                gathered->stray = elements->items[i];
            } else if (body->side_states[side] == IMPORT_INNER) {
                gathered->inner = elements->items[i];
            } else if (!take(body, side, taken)) {
                return false;
            }
        }
    }
    return true;
}

static bool take_nodes(struct import_body *body, const struct import_list *nodes,
                       struct import_list *taken)
{
    enum {
        OUTSIDE,
        MEMBER,
        VISITED
    };
    unsigned char *marks = body->node_marks;
    for (size_t i = 0; i < nodes->count; i++) {
        marks[nodes->items[i]] = MEMBER;
    }
    bool sound = true;
    for (size_t i = 0; sound && i < nodes->count; i++) {
        const index_t *start = body->bucket_starts + nodes->items[i];
        if (marks[nodes->items[i]] == VISITED) {
            continue;
        }
        marks[nodes->items[i]] = VISITED;
        sound = budget_work(start[1] - start[0]);
        for (index_t at = start[0]; sound && at < start[1]; at++) {
            const index_t *others = body->sides[at].others;
            if (marks[others[0]] != OUTSIDE && (others[1] < 0 || marks[others[1]] != OUTSIDE)) {
                sound = take(body, body->sides[at].side, taken);
            }
        }
    }
    for (size_t i = 0; i < nodes->count; i++) {
        marks[nodes->items[i]] = OUTSIDE;
    }
    return sound;
}

bool import_gather(struct import_body *body, const struct import_set *set, enum import_role role,
                   struct pool *pool, struct import_gathered *gathered)
{
    const struct import_list *members = &set->members[role];
    struct import_list taken = {0};
    struct import_faces *faces = &gathered->faces;
    *gathered = (struct import_gathered){.inner = -1, .stray = -1};
    bool of_nodes = role == IMPORT_NODES || role == IMPORT_SURFACE_NODES;
    bool sound = budget_work(10.0 * (double)members->count) &&
                 (of_nodes ? take_nodes(body, members, &taken)
                           : take_elements(body, members, &taken, gathered)) &&
                 (taken.count == 0 || BUDGET_ARRAY(pool, faces->nodes, taken.count * body->dim));
    for (size_t i = 0; sound && i < taken.count; i++) {
        body->side_states[taken.items[i]] = IMPORT_OUTER;
        import_side_face(body, taken.items[i], faces->nodes + faces->count++ * (size_t)body->dim);
    }
    budget_free(&body->pool, taken.items, taken.capacity * sizeof *taken.items);
    return sound;
}

void import_carry_values(const struct import_body *body, const double *given, double *carried)
{
    const struct import_source *source = body->source;
    for (size_t node = 0; node < body->node_origins.count; node++) {
        index_t origin = body->node_origins.items[node];
        if (origin < source->node_count) {
            carried[node] = given[origin];
            continue;
        }
        const struct import_element *element =
            &source->elements[body->centred_elements.items[origin - source->node_count]];
        int count = import_shapes[element->kind].corner_count;
        carried[node] = 0;
        for (int i = 0; i < count; i++) {
            carried[node] += given[source->corners.items[element->first + i]] / count;
        }
    }
}
