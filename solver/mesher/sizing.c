#include "mesher/sizing.h"

/* Size gained per distance from a source. Steeper, and elements lose their shape. */
static const double growth = 0.8;

/* The measure of the mean element of a mesh whose edges are 1 long on average, by dimension. */
static const double unit_measure[4] = {0, 1, 0.42, 0.103};

/* What a first mesh aims at, per body. */
enum {
    FIRST_TRIANGLES = 130,
    FIRST_TETRAHEDRA = 700,
    FIRST_SKIN_TRIANGLES = 600
};

static double default_size(int dim, const struct model_body *body)
{
    if (dim == 2) {
        return sqrt(body->measure / (FIRST_TRIANGLES * unit_measure[2]));
    }
    /* A thin body's count is set by its skin. */
    return fmax(cbrt(body->measure / (FIRST_TETRAHEDRA * unit_measure[3])),
                sqrt(body->skin_measure / (FIRST_SKIN_TRIANGLES * unit_measure[2])));
}

static double first_size(const struct model *model, int body)
{
    double given = model->job->bodies[body].mesh_size / model->scaling.unit;
    return (given > 0 ? given : default_size(model->dim, &model->bodies[body])) * model->coarsening;
}

double sizing_first_count(const struct model *model, int body)
{
    const struct model_body *measures = &model->bodies[body];
    double size = first_size(model, body);
    return fmax(measures->measure / (unit_measure[model->dim] * pow(size, model->dim)),
                measures->skin_measure / (unit_measure[2] * size * size));
}

bool sizing_make(struct pool *pool, const struct model *model, mesher_size_function *wish,
                 void *context, struct sizing *sizing, struct error *error)
{
    const struct job *job = model->job;
    /* Curved faces follow a circle as well with 6 as flat ones do with 50. */
    int facets_per_turn = job->degree == 2 ? 6 : 16;
    if (wish && job->degree == 1) {
        facets_per_turn = model->dim == 2 ? 8 : 12;
    }
    *sizing = (struct sizing){
        .model = model,
        .wish = wish,
        .context = context,
        .angle = 2 * M_PI / facets_per_turn,
        /* Below this, rounding would spoil the elements' shapes. */
        .least = fmax(model->dim == 2 ? 1e-8 : 1e-5, 100 * model->scaling.roundoff),
    };
    if (!POOL_ARRAY(pool, sizing->bodies, job->body_count)) {
        return error_no_memory(error);
    }
    for (int i = 0; i < job->body_count; i++) {
        sizing->bodies[i] = (struct sizing_body){.uniform = first_size(model, i), .caution = 1};
    }
    return true;
}

struct query {
    const struct sizing_body *body;
    vec at;
};

/* The size that a source allows, divided by the growth. */
static double source_reach(void *context, index_t item)
{
    const struct query *query = context;
    const struct sizing_source *source = &query->body->sources.items[item];
    return source->size / growth + vec_distance(source->at, query->at);
}

double sizing_in_body(const struct sizing *sizing, int body, vec at)
{
    const struct scaling *scaling = &sizing->model->scaling;
    const struct sizing_body *own = &sizing->bodies[body];
    double size = own->uniform;
    if (sizing->wish) {
        size = sizing->wish(sizing->context, body, scaling_to_job(scaling, at)) / scaling->unit;
    }
    struct query query = {own, at};
    index_t source = boxtree_nearest(&own->tree, at, size / growth, source_reach, &query);
    if (source >= 0) {
        size = growth * source_reach(&query, source);
    }
    /* fmin also drops a NaN, for which Gmsh would silently give a useless mesh. */
    return fmax(fmin(size, 1e3), sizing->least);
}

static double patch_limit(const struct sizing *sizing, const struct model_patch *patch)
{
    return sizing->bodies[patch->body].caution *
           fmin(sizing->angle * patch->radius, patch->wall_limit);
}

double sizing_on_patch(const struct sizing *sizing, index_t patch, vec at)
{
    const struct model *model = sizing->model;
    const struct model_patch *own = &model->patches.items[patch];
    double size = fmin(sizing_in_body(sizing, own->body, at), patch_limit(sizing, own));
    if (own->twin >= 0) {
        const struct model_patch *twin = &model->patches.items[own->twin];
        at = surface_project(&model->faces.items[own->twin].surface, at).position;
        size = fmin(size, fmin(sizing_in_body(sizing, twin->body, at), patch_limit(sizing, twin)));
    }
    return size;
}

static bool share_vertex(const struct model_edge *a, const struct model_edge *b)
{
    return a->vertices[0] == b->vertices[0] || a->vertices[0] == b->vertices[1] ||
           a->vertices[1] == b->vertices[0] || a->vertices[1] == b->vertices[1];
}

/* The distance from a point of an arc to a rival on its inner side, or else infinity. */
static double clearance_from(const struct model_edge *edge, const struct model_edge *rival, vec at)
{
    const struct curve *curve = &rival->curve;
    vec toward = vec_sub(curve_at(curve, curve_nearest(curve, at)), at);
    double distance = vec_norm(toward);
    if (vec_dot(toward, vec_sub(edge->curve.center, at)) <= 0) {
        return INFINITY;
    }
    if (!share_vertex(edge, rival)) {
        return distance;
    }
    /* A neighbour counts only at a sharp angle, and a cusp must not draw endless nodes. */
    double to_end = fmin(vec_distance(at, curve->ends[0]), vec_distance(at, curve->ends[1]));
    return distance < to_end / 2 - CAD_TOLERANCE ? fmax(distance, 1e-3 * edge->curve.radius)
                                                 : INFINITY;
}

/* A chord of length h sags by h^2 / 8R, which must stay well short of the clearance. */
static double clearance_limit(const struct model *model, const struct model_edge *edge, vec at)
{
    double limit = INFINITY;
    for (index_t i = 0; i < edge->rivals.count; i++) {
        double clearance = clearance_from(edge, &model->edges.items[edge->rivals.items[i]], at);
        limit = fmin(limit, sqrt(3 * edge->curve.radius * clearance));
    }
    return limit;
}

static double size_on_one_edge(const struct sizing *sizing, const struct model_edge *edge,
                               double fraction, vec at)
{
    const struct model *model = sizing->model;
    double limit = sizing->bodies[edge->body].caution *
                   fmin(sizing->angle * curve_radius(&edge->curve, fraction),
                        clearance_limit(model, edge, at));
    for (index_t i = 0; model->dim == 3 && i < edge->faces.count; i++) {
        limit = fmin(limit, patch_limit(sizing, &model->patches.items[edge->faces.items[i]]));
    }
    return fmin(fmax(limit, sizing->least), sizing_in_body(sizing, edge->body, at));
}

double sizing_on_edge(const struct sizing *sizing, index_t edge, double fraction)
{
    const struct model_edge *own = &sizing->model->edges.items[edge];
    vec at = curve_at(&own->curve, fraction);
    double size = size_on_one_edge(sizing, own, fraction, at);
    while (own->next_twin >= 0) {
        own = &sizing->model->edges.items[own->next_twin];
        fraction = curve_nearest(&own->curve, at);
        size = fmin(size, size_on_one_edge(sizing, own, fraction, curve_at(&own->curve, fraction)));
    }
    return size;
}

void sizing_add_source(struct sizing *sizing, struct pool *pool, int body, vec at, double size)
{
    LIST_ADD(pool, sizing->bodies[body].sources, ((struct sizing_source){at, size}));
}

void sizing_update(struct sizing *sizing, struct pool *pool)
{
    for (int i = 0; i < sizing->model->job->body_count; i++) {
        struct sizing_body *body = &sizing->bodies[i];
        boxtree_items items = {0};
        for (index_t k = 0; k < body->sources.count; k++) {
            vec at = body->sources.items[k].at;
            LIST_ADD(pool, items, ((struct boxtree_item){{at, at}, k}));
        }
        pool_free(pool, body->tree.nodes);
        boxtree_build(&body->tree, pool, &items);
    }
}
