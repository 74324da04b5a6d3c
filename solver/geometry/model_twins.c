/* Finds the faces, edges and vertices that correspond across contacts. */
#include "base/sets.h"
#include "geometry/model.h"

struct twin_sets {
    index_t *vertices;
    index_t *edges;
};

static index_t matching_edge(const struct model *model, index_t edge, const struct surface *onto,
                             index_list candidates)
{
    for (index_t i = 0; i < candidates.count; i++) {
        if (model_curves_correspond(model, &model->edges.items[edge].curve, onto,
                                    &model->edges.items[candidates.items[i]].curve)) {
            return candidates.items[i];
        }
    }
    return -1;
}

static bool all_match(const struct model *model, index_list edges, const struct surface *onto,
                      index_list candidates)
{
    for (index_t i = 0; i < edges.count; i++) {
        if (model->edges.items[edges.items[i]].curve.kind != CURVE_POLE &&
            matching_edge(model, edges.items[i], onto, candidates) < 0) {
            return false;
        }
    }
    return true;
}

static void join_edges(const struct model *model, struct twin_sets *sets, index_list edges,
                       const struct surface *onto, index_list candidates)
{
    for (index_t i = 0; i < edges.count; i++) {
        index_t match = matching_edge(model, edges.items[i], onto, candidates);
        if (match < 0) {
            continue;
        }
        const struct model_edge *edge = &model->edges.items[edges.items[i]];
        const struct model_edge *twin = &model->edges.items[match];
        vec start = surface_project(onto, edge->curve.ends[0]).position;
        bool reversed =
            vec_distance(start, twin->curve.ends[1]) < vec_distance(start, twin->curve.ends[0]);
        set_join(sets->edges, edges.items[i], match);
        set_join(sets->vertices, edge->vertices[0], twin->vertices[reversed]);
        set_join(sets->vertices, edge->vertices[1], twin->vertices[!reversed]);
    }
}

/* The same curves bound two complementary parts of a sphere or a torus. */
static bool same_part(const struct model_face *a, const struct model_face *b, double distance)
{
    double slack = 2 * distance + box_diagonal(a->box) / 20;
    return vec_distance(a->box.min, b->box.min) < slack &&
           vec_distance(a->box.max, b->box.max) < slack;
}

static void try_pair(struct model *model, struct twin_sets *sets, index_t a, index_t b)
{
    const struct model_face *faces[2] = {&model->faces.items[a], &model->faces.items[b]};
    index_list edges[2] = {{0}};
    if (model->dim == 3) {
        edges[0] = model->patches.items[a].edges;
        edges[1] = model->patches.items[b].edges;
        if (model->patches.items[a].twin >= 0 || model->patches.items[b].twin >= 0) {
            return;
        }
    }
    for (index_t i = 0; model->dim == 2 && i < model->edges.count; i++) {
        index_t face = model->edges.items[i].faces.items[0];
        if (face == a || face == b) {
            LIST_ADD(&model->pool, edges[face == b], i);
        }
    }
    double distance = 0;
    if (!model_parallel(faces[0], faces[1], &distance) ||
        !same_part(faces[0], faces[1], distance) ||
        !all_match(model, edges[0], &faces[1]->surface, edges[1]) ||
        !all_match(model, edges[1], &faces[0]->surface, edges[0])) {
        return;
    }
    join_edges(model, sets, edges[0], &faces[1]->surface, edges[1]);
    if (model->dim == 3) {
        model->patches.items[a].twin = b;
        model->patches.items[b].twin = a;
    }
}

static void record_sets(struct model *model, const struct twin_sets *sets)
{
    for (index_t i = 0; i < model->vertices.count; i++) {
        struct model_vertex *vertex = &model->vertices.items[i];
        vertex->leader = set_leader(sets->vertices, i);
        vec at = model->vertices.items[vertex->leader].at;
        if (vec_distance(vertex->at, at) <= model->scaling.roundoff) {
            vertex->at = at;
        }
    }
    for (index_t i = 0; i < model->edges.count; i++) {
        struct model_edge *edge = &model->edges.items[i];
        edge->leader = set_leader(sets->edges, i);
        if (edge->leader != i) {
            edge->next_twin = model->edges.items[edge->leader].next_twin;
            model->edges.items[edge->leader].next_twin = i;
        }
    }
}

bool model_find_twins(struct model *model, struct error *error)
{
    struct twin_sets sets = {set_singletons(&model->pool, model->vertices.count),
                             set_singletons(&model->pool, model->edges.count)};
    if (!sets.vertices || !sets.edges) {
        return error_no_memory(error);
    }
    for (index_t a = 0; a < model->faces.count; a++) {
        for (index_t b = a + 1; b < model->faces.count; b++) {
            if (model_in_contact(model, &model->faces.items[a], &model->faces.items[b], true)) {
                try_pair(model, &sets, a, b);
            }
        }
    }
    record_sets(model, &sets);
    return model->pool.failed ? error_no_memory(error) : true;
}
