#include "mesh/bends.h"

static bool is_empty(const struct bend *slot)
{
    return slot->ends[0] == slot->ends[1];
}

/* The slot that holds an edge, or the empty one where it belongs. */
static struct bend *find_slot(const struct bends *bends, index_t a, index_t b)
{
    index_t low = a < b ? a : b;
    index_t high = a < b ? b : a;
    uint64_t hash = ((uint64_t)low << 32 | (uint64_t)high) * 0x9E3779B97F4A7C15U;
    for (size_t at = hash >> 32;; at++) {
        struct bend *slot = &bends->slots[at & (bends->slot_count - 1)];
        if (is_empty(slot) || (slot->ends[0] == low && slot->ends[1] == high)) {
            return slot;
        }
    }
}

vec bends_get(const struct bends *bends, index_t a, index_t b)
{
    return bends->count > 0 ? find_slot(bends, a, b)->offset : (vec){{0}};
}

static bool grow(struct bends *bends, struct pool *pool)
{
    struct bends grown = {.slot_count = bends->slot_count > 0 ? 2 * bends->slot_count : 64};
    if (!POOL_ARRAY(pool, grown.slots, grown.slot_count) ||
        !bends_merge(&grown, pool, bends, NULL, 0)) {
        return false;
    }
    pool_free(pool, bends->slots);
    *bends = grown;
    return true;
}

bool bends_set(struct bends *bends, struct pool *pool, index_t a, index_t b, vec offset)
{
    if (vec_is_zero(offset) && vec_is_zero(bends_get(bends, a, b))) {
        return true;
    }
    if (2 * (size_t)bends->count >= bends->slot_count && !grow(bends, pool)) {
        return false;
    }
    struct bend *slot = find_slot(bends, a, b);
    bends->count += is_empty(slot);
    *slot = (struct bend){{a < b ? a : b, a < b ? b : a}, offset};
    return true;
}

bool bends_merge(struct bends *bends, struct pool *pool, const struct bends *other,
                 const index_t *new_node, index_t shift)
{
    bool ok = true;
    for (size_t i = 0; ok && i < other->slot_count; i++) {
        const struct bend *bend = &other->slots[i];
        if (!is_empty(bend)) {
            index_t a = new_node ? new_node[bend->ends[0]] : bend->ends[0];
            index_t b = new_node ? new_node[bend->ends[1]] : bend->ends[1];
            ok = a < 0 || b < 0 || bends_set(bends, pool, a + shift, b + shift, bend->offset);
        }
    }
    return ok;
}

bool bends_divide(struct bends *bends, struct pool *pool, index_t a, index_t b, index_t middle,
                  index_t corner)
{
    /* The bend of a segment is a quadratic form in its direction; a corner has none to itself. */
    vec sides = vec_add(bends_get(bends, a, corner), bends_get(bends, b, corner));
    return bends_set(bends, pool, middle, corner,
                     vec_step(vec_scale(0.5, sides), -0.25, bends_get(bends, a, b)));
}

void simplex_map_tangent(const struct simplex_map *map, const double at[4], vec corners[4])
{
    vec bulge = {{0}};
    for (int i = 0; i < 4; i++) {
        corners[i] = (vec){{0}};
    }
    for (int edge = 0; map->bent && edge < simplex_edge_count(map->dim); edge++) {
        int a = SIMPLEX_EDGES[edge][0];
        int b = SIMPLEX_EDGES[edge][1];
        corners[a] = vec_step(corners[a], 4 * at[b], map->bends[edge]);
        corners[b] = vec_step(corners[b], 4 * at[a], map->bends[edge]);
        bulge = vec_step(bulge, 4 * at[a] * at[b], map->bends[edge]);
    }
    for (int i = 0; i <= map->dim; i++) {
        corners[i] = vec_add(map->corners[i], vec_sub(corners[i], bulge));
    }
}

/* The edges from corner 0 of the tangent simplex at each corner; in 2D the third is z. */
static void corner_edges(const struct simplex_map *map, vec edges[4][3])
{
    for (int corner = 0; corner <= map->dim; corner++) {
        double at[4] = {0};
        vec tangent[4];
        at[corner] = 1;
        simplex_map_tangent(map, at, tangent);
        for (int a = 0; a < 3; a++) {
            edges[corner][a] = a < map->dim ? vec_sub(tangent[a + 1], tangent[0]) : vec_axis(2);
        }
    }
}

/* Each edge is linear in the cell, so a coefficient is the mean of the determinants that take their
 * edges from its corners, in every order. */
int simplex_map_jacobian(const struct simplex_map *map,
                         double coefficients[JACOBIAN_COEFFICIENTS_MAX])
{
    int dim = map->dim;
    vec edges[4][3];
    corner_edges(map, edges);
    vec area = vec_cross(vec_sub(map->corners[1], map->corners[0]),
                         vec_sub(map->corners[2], map->corners[0]));
    double straight =
        dim == 2 ? area.c[2] : vec_dot(area, vec_sub(map->corners[3], map->corners[0]));
    vec areas[4][4];
    for (int i = 0; i <= dim; i++) {
        for (int j = 0; j <= i; j++) {
            areas[i][j] =
                vec_add(vec_cross(edges[i][0], edges[j][1]), vec_cross(edges[j][0], edges[i][1]));
        }
    }
    int count = 0;
    for (int i = 0; i <= dim; i++) {
        for (int j = 0; j <= i; j++) {
            if (dim == 2) {
                coefficients[count++] = areas[i][j].c[2] / (2 * straight);
            }
            for (int k = 0; dim == 3 && k <= j; k++) {
                coefficients[count++] =
                    (vec_dot(areas[i][j], edges[k][2]) + vec_dot(areas[i][k], edges[j][2]) +
                     vec_dot(areas[j][k], edges[i][2])) /
                    (6 * straight);
            }
        }
    }
    return count;
}

double simplex_map_validity(const struct simplex_map *map)
{
    double coefficients[JACOBIAN_COEFFICIENTS_MAX];
    double least = map->bent ? INFINITY : 1;
    for (int i = map->bent ? simplex_map_jacobian(map, coefficients) : 0; i-- > 0;) {
        least = fmin(least, coefficients[i]);
    }
    return least;
}
