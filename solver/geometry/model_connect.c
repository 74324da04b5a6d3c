/* Reads the finished model's topology from the kernel. */
#include "geometry/model.h"

/* A kernel tag's index in one of the model's lists, plus one; 0 if it has none. */
struct lookup {
    index_t *places[2]; /* of points, of curves */
    index_t *faces;
};

static index_t connect_face(struct model *model, struct lookup *lookup, int tag,
                            const struct model_cell *cell)
{
    if (lookup->faces[tag] == 0) {
        struct model_face face = {.tag = tag, .body = cell->body, .names = -1, .is_inner = true};
        if (model->dim == 3) {
            face.surface = surface_fit(&model->pool, &model->scaling, tag);
        } else {
            struct curve curve = curve_read(&model->scaling, tag);
            face.surface = surface_of_curve(&curve);
        }
        model_read_face(model, &face);
        LIST_ADD(&model->pool, model->faces, face);
        lookup->faces[tag] = model->faces.count;
    }
    return lookup->faces[tag] - 1;
}

static void connect_cells(struct model *model, struct lookup *lookup)
{
    for (index_t i = 0; i < model->faces.count; i++) {
        lookup->faces[model->faces.items[i].tag] = i + 1;
    }
    for (index_t i = 0; i < model->cells.count; i++) {
        struct model_cell *cell = &model->cells.items[i];
        entity_list faces = cad_boundary(&model->pool, (struct entity){model->dim, cell->tag});
        for (index_t k = 0; k < faces.count; k++) {
            index_t index = connect_face(model, lookup, faces.items[k].tag, cell);
            LIST_ADD(&model->pool, cell->faces, index);
            struct model_face *face = &model->faces.items[index];
            for (index_t j = 0; face->is_inner && j < i; j++) {
                const struct model_cell *other = &model->cells.items[j];
                face->has_facets |= other->material != cell->material &&
                                    face->surface.kind != SURFACE_PLANE &&
                                    list_holds(other->faces, index);
            }
        }
    }
}

static void connect_ends(struct model *model, struct lookup *lookup, struct model_edge *edge)
{
    entity_list ends = cad_boundary(&model->pool, (struct entity){1, edge->curve.tag});
    double least[2] = {INFINITY, INFINITY};
    for (index_t i = 0; i < ends.count; i++) {
        vec at = scaling_snap_point(&model->scaling, cad_value(ends.items[i], NULL));
        index_t *place = &lookup->places[0][ends.items[i].tag];
        if (*place == 0) {
            LIST_ADD(&model->pool, model->vertices,
                     ((struct model_vertex){ends.items[i].tag, at, model->vertices.count}));
            *place = model->vertices.count;
        }
        for (int end = 0; end < 2; end++) {
            if (vec_distance(at, edge->curve.ends[end]) < least[end]) {
                least[end] = vec_distance(at, edge->curve.ends[end]);
                edge->vertices[end] = *place - 1;
            }
        }
    }
}

static void connect_edges(struct model *model, struct lookup *lookup, index_t face_index,
                          struct model_patch *patch)
{
    const struct model_face *face = &model->faces.items[face_index];
    for (index_t i = 0; i < face->curves.count && !model->pool.failed; i++) {
        index_t *place = &lookup->places[1][face->curves.items[i].tag];
        if (*place == 0) {
            struct model_edge edge = {.curve = face->curves.items[i],
                                      .body = face->body,
                                      .leader = model->edges.count,
                                      .next_twin = -1};
            connect_ends(model, lookup, &edge);
            LIST_ADD(&model->pool, model->edges, edge);
            *place = model->edges.count;
        }
        if (!model->pool.failed) {
            LIST_ADD(&model->pool, model->edges.items[*place - 1].faces, face_index);
            LIST_ADD(&model->pool, patch->edges, *place - 1);
        }
    }
}

static void connect_patches(struct model *model, struct lookup *lookup)
{
    index_t count = model->dim == 2 ? model->cells.count : model->faces.count;
    for (index_t i = 0; i < count; i++) {
        struct model_patch patch = {.twin = -1, .radius = INFINITY, .wall_limit = INFINITY};
        if (model->dim == 2) {
            const struct model_cell *cell = &model->cells.items[i];
            patch.tag = cell->tag;
            patch.body = cell->body;
            for (index_t k = 0; k < cell->faces.count; k++) {
                connect_edges(model, lookup, cell->faces.items[k], &patch);
            }
        } else {
            patch.tag = model->faces.items[i].tag;
            patch.body = model->faces.items[i].body;
            patch.radius = model->faces.items[i].radius;
            connect_edges(model, lookup, i, &patch);
        }
        LIST_ADD(&model->pool, model->patches, patch);
    }
}

static void settle_vertices(struct model *model)
{
    for (index_t i = 0; i < model->edges.count; i++) {
        const struct model_edge *edge = &model->edges.items[i];
        for (int end = 0; end < 2; end++) {
            vec *at = &model->vertices.items[edge->vertices[end]].at;
            *at = model_settle(model, edge, *at);
        }
    }
    for (index_t i = 0; i < model->edges.count; i++) {
        struct model_edge *edge = &model->edges.items[i];
        for (int end = 0; end < 2; end++) {
            edge->curve.ends[end] = model->vertices.items[edge->vertices[end]].at;
        }
    }
}

static void find_rivals(struct model *model, const struct model_patch *patch)
{
    for (index_t i = 0; i < patch->edges.count; i++) {
        struct model_edge *edge = &model->edges.items[patch->edges.items[i]];
        for (index_t k = 0; edge->curve.kind == CURVE_ARC && k < patch->edges.count; k++) {
            const struct model_edge *other = &model->edges.items[patch->edges.items[k]];
            if (other->curve.kind != CURVE_FREE && k != i &&
                box_gap(edge->curve.box, other->curve.box) < edge->curve.radius / 4) {
                LIST_ADD(&model->pool, edge->rivals, patch->edges.items[k]);
            }
        }
    }
}

/* A triangle of side h sags by h^2 / 6R, which this keeps to a third of the wall. */
static void find_wall_limit(struct model *model, index_t index)
{
    struct model_patch *patch = &model->patches.items[index];
    const struct model_face *face = &model->faces.items[index];
    for (index_t i = 0; i < model->faces.count; i++) {
        struct model_face other = model->faces.items[i];
        for (int turn = 0; other.body == face->body && turn <= (face->is_inner || other.is_inner);
             turn++) {
            double wall = 0;
            if (model_parallel(face, &other, &wall) && wall > CAD_TOLERANCE) {
                patch->wall_limit = fmin(patch->wall_limit, sqrt(2 * face->radius * wall));
            }
            other.surface.side *= -1; /* an inner face may point either way */
        }
    }
}

bool model_connect(struct model *model, struct error *error)
{
    struct lookup lookup = {0};
    for (int dim = 0; dim < 2; dim++) {
        POOL_ARRAY(&model->pool, lookup.places[dim], gmshModelOccGetMaxTag(dim, cad_status()) + 1);
    }
    POOL_ARRAY(&model->pool, lookup.faces, gmshModelOccGetMaxTag(model->dim - 1, cad_status()) + 1);
    if (model->pool.failed) {
        return error_no_memory(error);
    }
    connect_cells(model, &lookup);
    connect_patches(model, &lookup);
    if (model->pool.failed) {
        return error_no_memory(error);
    }
    settle_vertices(model);
    for (index_t i = 0; i < model->patches.count; i++) {
        if (isinf(model->patches.items[i].radius)) {
            find_rivals(model, &model->patches.items[i]);
        } else {
            find_wall_limit(model, i);
        }
    }
    return cad_check(model->job->bodies[model->cells.items[0].body].name, error);
}
