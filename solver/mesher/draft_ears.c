/* An ear is a triangle with two sides on the rim of its patch. Where the rim is a smooth curve, the
 * corner between them opens to 180 degrees once they are bent, and the cell's map is singular. */
#include "mesh/faces.h"
#include "mesher/draft.h"

/* The cosine of the widest corner that is left alone. */
static const double WIDE = -0.1;

enum {
    MAX_PASSES = 6
};

/* An ear and its neighbour: the tip, the ends of their common side, and the neighbour's far node.
 */
struct kite {
    index_t *ear;
    index_t *neighbour;
    index_t tip;
    index_t ends[2];
    index_t far;
};

static vec area_of(vec a, vec b, vec c)
{
    return faces_normal(3, (vec[]){a, b, c});
}

/* Would a triangle turn as the ear does, and have some share of its area? */
static bool is_sound(const struct draft *draft, const struct kite *kite, index_t a, index_t b,
                     vec c)
{
    const vec *at = draft->nodes.items;
    vec ear = area_of(at[kite->tip], at[kite->ends[0]], at[kite->ends[1]]);
    return vec_dot(area_of(at[a], at[b], c), ear) > 0.2 * vec_dot(ear, ear);
}

static void set_triangle(index_t *nodes, index_t a, index_t b, index_t c)
{
    nodes[0] = a;
    nodes[1] = b;
    nodes[2] = c;
}

/* Joins the tip to the far node if that is an inner one, and otherwise to a new one between them.
 */
static void open_kite(struct draft *draft, index_t patch, struct kite kite)
{
    const vec *at = draft->nodes.items;
    if (kite.far >= draft->leaders.count &&
        is_sound(draft, &kite, kite.tip, kite.ends[0], at[kite.far]) &&
        is_sound(draft, &kite, kite.ends[1], kite.tip, at[kite.far])) {
        set_triangle(kite.ear, kite.tip, kite.ends[0], kite.far);
        set_triangle(kite.neighbour, kite.ends[1], kite.tip, kite.far);
        return;
    }
    index_t ring[5] = {kite.tip, kite.ends[0], kite.far, kite.ends[1], kite.tip};
    vec middle = vec_scale(0.5, vec_add(at[kite.ends[0]], at[kite.ends[1]]));
    vec deeper = vec_step(middle, 0.3, vec_sub(at[kite.far], middle));
    bool sound = true;
    for (int i = 0; i < 4; i++) {
        sound &= is_sound(draft, &kite, ring[i], ring[i + 1], deeper);
    }
    middle = sound ? deeper : middle;
    if (draft->model->dim == 3) {
        middle = surface_project(&draft->model->faces.items[patch].surface, middle).position;
    }
    index_t node = draft->nodes.count;
    LIST_ADD(&draft->pool, draft->nodes, middle);
    set_triangle(kite.ear, ring[0], ring[1], node);
    set_triangle(kite.neighbour, ring[1], ring[2], node);
    for (int i = 2; i < 4; i++) {
        LIST_ADD(&draft->pool, draft->triangles[patch], ring[i]);
        LIST_ADD(&draft->pool, draft->triangles[patch], ring[i + 1]);
        LIST_ADD(&draft->pool, draft->triangles[patch], node);
    }
}

/* Each triangle changes at most once, after which its neighbours are no longer known. */
static bool open_ears(struct draft *draft, index_t patch, const bool *on_curve, struct pool *pool)
{
    index_list *triangles = &draft->triangles[patch];
    struct mesh mesh = {.dim = 2,
                        .node_count = draft->nodes.count,
                        .cell_count = triangles->count / 3,
                        .cells = triangles->items};
    struct faces faces;
    bool *changed = pool_alloc(pool, (size_t)mesh.cell_count, sizeof *changed);
    if (!changed || !faces_make(pool, &mesh, &faces)) {
        return false;
    }
    bool any = false;
    for (index_t side = 0; side < 3 * mesh.cell_count && !draft->pool.failed; side++) {
        index_t first = side - side % 3;
        index_t next[2] = {first + (side + 1) % 3, first + (side + 2) % 3};
        index_t across = faces.across[side];
        if (across < 0 || faces.across[next[0]] >= 0 || faces.across[next[1]] >= 0 ||
            changed[side / 3] || changed[across / 3]) {
            continue;
        }
        index_t *nodes = triangles->items;
        struct kite kite = {&nodes[first],
                            &nodes[across - across % 3],
                            nodes[side],
                            {nodes[next[0]], nodes[next[1]]},
                            nodes[across]};
        const vec *at = draft->nodes.items;
        if (kite.tip < draft->leaders.count && on_curve[kite.tip] &&
            vec_dot(vec_unit(vec_sub(at[kite.ends[0]], at[kite.tip])),
                    vec_unit(vec_sub(at[kite.ends[1]], at[kite.tip]))) < WIDE) {
            open_kite(draft, patch, kite);
            changed[side / 3] = changed[across / 3] = any = true;
        }
    }
    return any;
}

void draft_remove_ears(struct draft *draft, index_t patch)
{
    const struct model *model = draft->model;
    index_list edges = model->patches.items[patch].edges;
    struct pool pool = {0};
    bool *on_curve = pool_alloc(&pool, (size_t)draft->leaders.count, sizeof *on_curve);
    bool again = false;
    for (index_t i = 0; on_curve && i < edges.count; i++) {
        index_list nodes = draft->chains[edges.items[i]].nodes;
        for (index_t k = 0;
             model->edges.items[edges.items[i]].curve.kind != CURVE_LINE && k < nodes.count; k++) {
            on_curve[nodes.items[k]] = again = true;
        }
    }
    for (int pass = 0; again && pass < MAX_PASSES; pass++) {
        again = open_ears(draft, patch, on_curve, &pool);
    }
    draft->pool.failed |= pool.failed;
    pool_release(&pool);
}
