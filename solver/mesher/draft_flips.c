/* Gmsh can leave a flat triangle on three nodes of an edge where sizes are tiny, or one that stands
 * across a curved face where it is narrow. Flipping a side removes either. */
#include "mesh/faces.h"
#include "mesher/draft.h"

enum {
    MAX_PASSES = 8
};

/* Flips are tried below this quality. */
static const double poor = 0.05;

/* The least cosine between a triangle's normal and its surface's. */
static const double least_cosine = 0.2;

struct sheet {
    const struct draft *draft;
    index_t patch;
    double side; /* 1 if the triangles turn about the surface's normal, else -1 */
};

/* The area seen along the surface's normal, over that of an equilateral triangle with the same mean
 * squared side; 0 if it is tilted too far. */
static double quality(const struct sheet *sheet, const index_t nodes[3])
{
    const struct model *model = sheet->draft->model;
    vec points[3];
    vec middle = {{0}};
    double squares = 0;
    for (int i = 0; i < 3; i++) {
        points[i] = sheet->draft->nodes.items[nodes[i]];
        middle = vec_step(middle, 1.0 / 3, points[i]);
        vec side = vec_sub(sheet->draft->nodes.items[nodes[(i + 1) % 3]], points[i]);
        squares += vec_dot(side, side);
    }
    vec normal = vec_axis(2);
    if (model->dim == 3) {
        normal = surface_project(&model->faces.items[sheet->patch].surface, middle).normal;
    }
    vec area = faces_normal(3, points);
    double seen = sheet->side * vec_dot(area, normal);
    return fabs(seen) > least_cosine * vec_norm(area) ? 2 * sqrt(3) * seen / squares : 0;
}

/* Flips a side if that improves its two triangles. Both new ones turn as the first did: a flat
 * triangle may turn either way. */
static bool flip(const struct sheet *sheet, index_t *triangles, index_t side, index_t across)
{
    index_t *own = &triangles[side - side % 3];
    index_t *other = &triangles[across - across % 3];
    index_t first[3] = {own[side % 3], own[(side + 1) % 3], other[across % 3]};
    index_t second[3] = {other[across % 3], own[(side + 2) % 3], own[side % 3]};
    double before = fmin(quality(sheet, own), quality(sheet, other));
    if (!(fmin(quality(sheet, first), quality(sheet, second)) > before + 1e-12)) {
        return false;
    }
    memcpy(own, first, sizeof(first));
    memcpy(other, second, sizeof(second));
    return true;
}

/* Each triangle is flipped at most once, after which its neighbours are no longer known. */
static bool flip_poor(const struct sheet *sheet, index_list triangles, struct pool *pool)
{
    struct mesh mesh = {.dim = 2,
                        .node_count = sheet->draft->nodes.count,
                        .cell_count = triangles.count / 3,
                        .cells = triangles.items};
    struct faces faces;
    bool *flipped = pool_alloc(pool, (size_t)mesh.cell_count, sizeof(*flipped));
    if (!flipped || !faces_make(pool, &mesh, &faces)) {
        return false;
    }
    bool changed = false;
    for (index_t first = 0; first < triangles.count; first += 3) {
        bool is_poor = quality(sheet, &triangles.items[first]) < poor;
        for (index_t side = first; is_poor && side < first + 3 && !flipped[side / 3]; side++) {
            index_t across = faces.across[side];
            if (across >= 0 && !flipped[across / 3] && flip(sheet, triangles.items, across, side)) {
                flipped[side / 3] = true;
                flipped[across / 3] = true;
                changed = true;
            }
        }
    }
    return changed;
}

static double worst_quality(const struct sheet *sheet, index_list triangles)
{
    double worst = 1;
    for (index_t i = 0; i < triangles.count; i += 3) {
        worst = fmin(worst, quality(sheet, &triangles.items[i]));
    }
    return worst;
}

bool draft_flip(struct draft *draft, index_t patch)
{
    index_list triangles = draft->triangles[patch];
    struct sheet sheet = {draft, patch, 1};
    double vote = 0;
    for (index_t i = 0; i < triangles.count && fabs(vote) < 3; i += 3) {
        vote += quality(&sheet, &triangles.items[i]);
    }
    sheet.side = copysign(1, vote);
    double worst = worst_quality(&sheet, triangles);
    bool changed = true;
    for (int pass = 0; pass < MAX_PASSES && changed && worst < poor; pass++) {
        struct pool pool = {0};
        changed = flip_poor(&sheet, triangles, &pool);
        draft->pool.failed |= pool.failed;
        pool_release(&pool);
        worst = worst_quality(&sheet, triangles);
    }
    if (worst > 1e-8 && draft->model->job->degree == 2) {
        draft_remove_ears(draft, patch);
    }
    return worst > 1e-8;
}
