/* Spaces nodes along edges so that each segment holds an equal share of the integral of 1 / size.
 * Gmsh's own integration is slower, and can step over a small spot. */
#include "mesher/draft.h"

enum {
    PROBES_ACROSS_BODY = 100, /* the least density of samples, however large the size */
    MAX_SAMPLES = 4000000,
    MAX_DEPTH = 48,
    MAX_GRADING_ROUNDS = 3,
};

/* A segment this much shorter than its body asks for makes the sizes round it grade. */
static const double grading_threshold = 0.6;

/* So does one whose neighbour is this many times longer. */
static const double steepest_jump = 4;

struct sample {
    double fraction;
    double size;
    double integral; /* of 1 / size, from the start */
};

typedef LIST(struct sample) sample_list;

static struct sample take_sample(const struct draft *draft, index_t edge, double fraction)
{
    return (struct sample){fraction, sizing_on_edge(&draft->sizing, edge, fraction), 0};
}

/* Samples up to a fraction, at most half a size apart; between them the size is taken as linear. */
static void integrate_to(struct draft *draft, index_t edge, double fraction, sample_list *samples)
{
    const struct curve *curve = &draft->model->edges.items[edge].curve;
    struct sample pending[MAX_DEPTH];
    pending[0] = take_sample(draft, edge, fraction);
    for (int depth = 1; depth > 0 && samples->count < MAX_SAMPLES && !draft->pool.failed;) {
        struct sample last = samples->items[samples->count - 1];
        struct sample next = pending[depth - 1];
        double length = curve->length * (next.fraction - last.fraction);
        if (curve->kind == CURVE_FREE) {
            length = vec_distance(curve_at(curve, last.fraction), curve_at(curve, next.fraction));
        }
        if (length > fmin(last.size, next.size) / 2 && depth < MAX_DEPTH) {
            pending[depth++] = take_sample(draft, edge, (last.fraction + next.fraction) / 2);
            continue;
        }
        double rise = next.size / last.size - 1;
        next.integral = last.integral + length / last.size * (rise == 0 ? 1 : log1p(rise) / rise);
        LIST_ADD(&draft->pool, *samples, next);
        depth--;
    }
}

/* Inverts the integral between two samples. */
static double fraction_at(struct sample from, struct sample to, double integral)
{
    double share = (integral - from.integral) / (to.integral - from.integral);
    double rise = to.size / from.size - 1;
    if (rise != 0) {
        share = expm1(share * log1p(rise)) / rise;
    }
    return from.fraction + share * (to.fraction - from.fraction);
}

static void add_node(struct draft *draft, struct draft_chain *chain, double fraction, vec at,
                     index_t leader)
{
    LIST_ADD(&draft->pool, chain->nodes, draft->nodes.count);
    LIST_ADD(&draft->pool, chain->fractions, fraction);
    LIST_ADD(&draft->pool, draft->leaders, leader);
    LIST_ADD(&draft->pool, draft->nodes, at);
}

static void add_end(struct draft *draft, index_t edge, int end)
{
    LIST_ADD(&draft->pool, draft->chains[edge].nodes,
             draft->model->edges.items[edge].vertices[end]);
    LIST_ADD(&draft->pool, draft->chains[edge].fractions, end);
}

static vec point_on(const struct model *model, const struct model_edge *edge, double fraction)
{
    return model_settle(model, edge, curve_at(&edge->curve, fraction));
}

static index_t fewest_segments(const struct draft *draft, const struct model_edge *edge)
{
    if (edge->vertices[0] == edge->vertices[1]) {
        return 4;
    }
    /* One chord of a shallow arc can fall on the line that closes it. */
    return edge->curve.kind != CURVE_LINE && draft->failures[edge->body] > 0 ? 2 : 1;
}

static bool divide(struct draft *draft, index_t index, sample_list *samples, struct error *error)
{
    const struct model *model = draft->model;
    const struct model_edge *edge = &model->edges.items[index];
    double spacing = box_diagonal(model->bodies[edge->body].box) / PROBES_ACROSS_BODY;
    int steps =
        (int)fmax(ceil(edge->curve.length / spacing), edge->curve.kind == CURVE_FREE ? 16 : 2);
    samples->count = 0;
    LIST_ADD(&draft->pool, *samples, take_sample(draft, index, 0));
    for (int i = 1; i <= steps; i++) {
        integrate_to(draft, index, (double)i / steps, samples);
    }
    if (draft->pool.failed || samples->count >= MAX_SAMPLES) {
        return error_no_memory(error);
    }
    double total = samples->items[samples->count - 1].integral;
    index_t segments = (index_t)fmax(round(total), fewest_segments(draft, edge));
    add_end(draft, index, 0);
    const struct sample *next = &samples->items[1];
    for (index_t i = 1; i < segments; i++) {
        double integral = total * i / segments;
        while (next->integral < integral) {
            next++;
        }
        double fraction = fraction_at(next[-1], *next, integral);
        add_node(draft, &draft->chains[index], fraction, point_on(model, edge, fraction),
                 draft->nodes.count);
    }
    add_end(draft, index, 1);
    return true;
}

static void copy_from_leader(struct draft *draft, index_t index)
{
    const struct model_edge *edge = &draft->model->edges.items[index];
    const struct curve *original = &draft->model->edges.items[edge->leader].curve;
    index_list leaders = draft->chains[edge->leader].nodes;
    bool reversed = curve_nearest(&edge->curve, curve_at(original, 0.25)) >
                    curve_nearest(&edge->curve, curve_at(original, 0.75));
    add_end(draft, index, 0);
    for (index_t i = 1; i + 1 < leaders.count && !draft->pool.failed; i++) {
        index_t leader = leaders.items[reversed ? leaders.count - 1 - i : i];
        double fraction = curve_nearest(&edge->curve, draft->nodes.items[leader]);
        vec at = draft_twin_point(draft, leader, point_on(draft->model, edge, fraction));
        add_node(draft, &draft->chains[index], fraction, at, leader);
    }
    add_end(draft, index, 1);
}

static bool divide_all(struct draft *draft, struct error *error)
{
    const struct model *model = draft->model;
    draft->nodes.count = 0;
    draft->leaders.count = 0;
    for (index_t i = 0; i < model->vertices.count; i++) {
        LIST_ADD(&draft->pool, draft->nodes, model->vertices.items[i].at);
        LIST_ADD(&draft->pool, draft->leaders, model->vertices.items[i].leader);
    }
    sample_list samples = {0};
    for (index_t i = 0; i < model->edges.count; i++) {
        draft->chains[i].nodes.count = 0;
        draft->chains[i].fractions.count = 0;
        if (model->edges.items[i].curve.kind == CURVE_POLE) {
            continue;
        }
        if (model->edges.items[i].leader != i) {
            copy_from_leader(draft, i);
        } else if (!divide(draft, i, &samples, error)) {
            return false;
        }
    }
    pool_free(&draft->pool, samples.items);
    return draft->pool.failed ? error_no_memory(error) : true;
}

static double segment_length(const struct draft *draft, index_list nodes, index_t segment)
{
    if (segment < 0 || segment + 1 >= nodes.count) {
        return 0;
    }
    return vec_distance(draft->nodes.items[nodes.items[segment]],
                        draft->nodes.items[nodes.items[segment + 1]]);
}

/* Curvature, a short edge, a finer twin or a jump in the size function can leave a segment far
 * shorter than what surrounds it. True if there is one. */
static bool add_sources(struct draft *draft, bool first)
{
    bool found = false;
    for (index_t i = 0; i < draft->model->edges.count; i++) {
        int body = draft->model->edges.items[i].body;
        index_list nodes = draft->chains[i].nodes;
        for (index_t k = 0; k + 1 < nodes.count; k++) {
            vec middle = vec_scale(0.5, vec_add(draft->nodes.items[nodes.items[k]],
                                                draft->nodes.items[nodes.items[k + 1]]));
            /* A little more, so as not to disturb the edge itself. A lone segment is often a
             * thickness, which need not be matched all round. */
            double size = segment_length(draft, nodes, k) *
                          (nodes.count == 2 ? draft->model->dim - 0.5 : 1.05);
            double beside =
                fmax(segment_length(draft, nodes, k - 1), segment_length(draft, nodes, k + 1));
            if (size < grading_threshold * sizing_in_body(&draft->sizing, body, middle) ||
                (first && beside > steepest_jump * size)) {
                sizing_add_source(&draft->sizing, &draft->pool, body, middle, size);
                found = true;
            }
        }
    }
    sizing_update(&draft->sizing, &draft->pool);
    return found;
}

bool draft_edges(struct draft *draft, struct error *error)
{
    /* Grading that reaches a contact passes to the other body in the next round. */
    bool ok = divide_all(draft, error);
    for (int round = 0; ok && round < MAX_GRADING_ROUNDS && add_sources(draft, round == 0);
         round++) {
        ok = divide_all(draft, error);
    }
    return ok;
}
