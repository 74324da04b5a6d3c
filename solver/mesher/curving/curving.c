#include "mesher/curving/curving.h"

#include "mesher/curving/bender.h"

/* Under the first validity a cell is split, and under the second straightened. */
static const double WORTH_SPLITTING = 0.15;
static const double LEAST_VALIDITY = 0.04;

/* As parts of an edge's length: a smaller bend is round-off, and a larger one a failed search. The
 * middle of a half circle's chord moves by 0.5. */
static const double LEAST_BEND = 1e-10;
static const double MOST_BEND = 0.45;

enum {
    SPLIT_ROUNDS = 3,
    GENTLE_STRAIGHTENINGS = 8
};

/* Where the middle of an edge of some facets belongs. */
static vec true_middle(struct bender *bender, index_list facets, const index_t ends[2], vec middle)
{
    const struct mesh *mesh = bender->mesh;
    vec points[2] = {mesh->nodes[ends[0]], mesh->nodes[ends[1]]};
    index_t surfaces[2] = {mesh->facet_surface[facets.items[0]]};
    bool one_surface = true;
    bool curved = false;
    for (index_t i = 0; i < facets.count; i++) {
        surfaces[1] = mesh->facet_surface[facets.items[i]];
        one_surface &= surfaces[1] == surfaces[0];
        curved |= shape_form(bender->shape, surfaces[1]) == SHAPE_CURVED;
        if (surfaces[1] != surfaces[0] &&
            junction_on_curve(bender->shape, surfaces, points, &middle)) {
            return middle;
        }
    }
    if (!curved || one_surface) {
        return curved ? shape_project(bender->shape, surfaces[0], middle).position : middle;
    }
    struct junction junction = bender_junction(bender, ends, middle);
    return junction_find(&junction, bender->shape, middle, JUNCTION_TOUCHING,
                         1e-9 * vec_distance(points[0], points[1]) + 1e-14 * vec_norm(middle));
}

static void bend_onto_surfaces(struct bender *bender)
{
    struct mesh *mesh = bender->mesh;
    for (index_t facet = 0; facet < mesh->facet_count; facet++) {
        for (int edge = 0; edge < simplex_edge_count(mesh->dim - 1); edge++) {
            const index_t *nodes = &mesh->facets[(size_t)facet * mesh->dim];
            index_t ends[2] = {nodes[SIMPLEX_EDGES[edge][0]], nodes[SIMPLEX_EDGES[edge][1]]};
            index_list facets = bender_round_edge(bender, &bender->facets, ends);
            if (facets.count == 0 || facets.items[0] != facet) {
                continue;
            }
            vec chord = vec_scale(0.5, vec_add(mesh->nodes[ends[0]], mesh->nodes[ends[1]]));
            vec middle = vec_add(chord, bends_get(&mesh->bends, ends[0], ends[1]));
            vec offset = vec_sub(true_middle(bender, facets, ends, middle), chord);
            double length = vec_distance(mesh->nodes[ends[0]], mesh->nodes[ends[1]]);
            if (vec_norm(offset) < MOST_BEND * length) {
                bool is_noise = vec_norm(offset) < LEAST_BEND * length + 1e-15 * vec_norm(chord);
                bends_set(&mesh->bends, &mesh->pool, ends[0], ends[1],
                          is_noise ? (vec){{0}} : offset);
            }
        }
    }
}

/* Ends, since in the later rounds each poor cell loses its bends for good. */
static void straighten(struct bender *bender)
{
    struct mesh *mesh = bender->mesh;
    for (int round = 0; !bender->pool.failed && !mesh->pool.failed; round++) {
        index_list poor = bender_list_poor(bender, LEAST_VALIDITY);
        if (poor.count == 0) {
            return;
        }
        for (index_t i = 0; i < poor.count * simplex_edge_count(mesh->dim); i++) {
            index_t ends[2];
            bender_edge_ends(mesh, poor.items[i % poor.count], i / poor.count, ends);
            vec offset = vec_scale(round < GENTLE_STRAIGHTENINGS ? 0.8 : 0,
                                   bends_get(&mesh->bends, ends[0], ends[1]));
            bends_set(&mesh->bends, &mesh->pool, ends[0], ends[1], offset);
        }
        pool_free(&bender->pool, poor.items);
    }
}

/* Sets *split if some cells have to be, and the work must go on there. False when out of memory. */
static bool curve(const struct job *job, const struct shape *shape, struct mesh *mesh, int round,
                  struct mesh **split)
{
    struct bender bender;
    if (bender_create(&bender, job, shape, mesh) && round == 0) {
        bend_onto_surfaces(&bender);
    }
    if (!bender.pool.failed && mesh->bends.count > 0) {
        bender_untangle(&bender);
        if (!mesh->lineage && round < SPLIT_ROUNDS) {
            *split = bender_split(&bender, bender_list_poor(&bender, WORTH_SPLITTING));
        }
        if (!*split) {
            straighten(&bender);
        }
    }
    bool ok = !bender.pool.failed && !mesh->pool.failed;
    pool_release(&bender.pool);
    return ok;
}

bool curving_apply(const struct job *job, const struct shape *shape, struct mesh **mesh,
                   struct error *error)
{
    bool ok = true;
    for (int round = 0; ok && job->degree == 2; round++) {
        struct mesh *split = NULL;
        ok = curve(job, shape, *mesh, round, &split);
        if (!split) {
            break;
        }
        mesh_destroy(*mesh);
        *mesh = split;
        ok = ok && !split->pool.failed && mesh_finish(split, NULL, NULL, error);
    }
    if (!ok) {
        mesh_destroy(*mesh);
        *mesh = NULL;
    }
    return ok || error_no_memory(error);
}
