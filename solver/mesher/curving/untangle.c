/* Bends inner edges so that curved cells stay valid. A Jacobian's coefficients are linear in any
 * one bend, so each edge in turn takes a Gauss-Newton step on their squared shortfall (after
 * Toulorge and others, 2013). */
#include "mesher/curving/bender.h"

/* Cells under the first validity are worked on, toward the second. */
static const double POOR = 0.3;
static const double WANTED = 0.45;

enum {
    SWEEPS = 12,
    HALVINGS = 4
};

static bool is_in_contact(const struct bender *bender, index_t facet)
{
    for (int i = 0; i < 2 * bender->job->contact_count; i++) {
        const struct job_side *side = &bender->job->contacts[i / 2].sides[i % 2];
        if (shape_in_selection(bender->shape, bender->mesh->facet_surface[facet], side->on)) {
            return true;
        }
    }
    return false;
}

/* The directions in which an edge's middle may move; returns how many. One in a contact stays, so
 * that matching faces keep the same map. */
static int free_directions(struct bender *bender, const index_t ends[2], vec directions[3])
{
    const struct mesh *mesh = bender->mesh;
    index_list facets = bender_round_edge(bender, &bender->facets, ends);
    for (index_t i = 0; i < facets.count; i++) {
        index_t surface = mesh->facet_surface[facets.items[i]];
        if (shape_form(bender->shape, surface) != SHAPE_FLAT ||
            surface != mesh->facet_surface[facets.items[0]] ||
            is_in_contact(bender, facets.items[i])) {
            return 0;
        }
    }
    struct directions decided = bender_junction(bender, ends, mesh->nodes[ends[0]]).flat;
    int count = 0;
    if (decided.count > 1 || (decided.count == 1 && mesh->dim == 2)) {
        return 0;
    }
    for (int axis = 0; axis < mesh->dim; axis++) {
        if (directions_add(&decided, vec_axis(axis), 0.5)) {
            directions[count++] = decided.axes[decided.count - 1];
        }
    }
    return count;
}

/* The coefficients of a cell if one of its edges were bent further. */
static int coefficients_with(const struct mesh *mesh, index_t cell, const index_t ends[2],
                             vec change, double *coefficients)
{
    struct simplex_map map = mesh_cell_map(mesh, cell);
    for (int edge = 0; edge < simplex_edge_count(mesh->dim); edge++) {
        index_t own[2];
        bender_edge_ends(mesh, cell, edge, own);
        if ((own[0] == ends[0] && own[1] == ends[1]) || (own[0] == ends[1] && own[1] == ends[0])) {
            map.bends[edge] = vec_add(map.bends[edge], change);
        }
    }
    map.bent = true;
    return simplex_map_jacobian(&map, coefficients);
}

static double shortfall(const struct mesh *mesh, index_list cells, const index_t ends[2],
                        vec change)
{
    double sum = 0;
    for (index_t i = 0; i < cells.count; i++) {
        double coefficients[JACOBIAN_COEFFICIENTS_MAX];
        for (int k = coefficients_with(mesh, cells.items[i], ends, change, coefficients);
             k-- > 0;) {
            sum += pow(fmax(WANTED - coefficients[k], 0), 2);
        }
    }
    return sum;
}

/* Adds a cell's terms to the normal equations, whose unknowns are amounts of the moves. */
static void linearise(const struct mesh *mesh, index_t cell, const index_t ends[2],
                      const vec *moves, int count, vec matrix[3], vec *right)
{
    double now[JACOBIAN_COEFFICIENTS_MAX];
    double moved[3][JACOBIAN_COEFFICIENTS_MAX];
    int size = coefficients_with(mesh, cell, ends, (vec){{0}}, now);
    for (int j = 0; j < count; j++) {
        coefficients_with(mesh, cell, ends, moves[j], moved[j]);
    }
    for (int k = 0; k < size; k++) {
        vec slope = {{0}};
        for (int j = 0; j < count && now[k] < WANTED; j++) {
            slope.c[j] = moved[j][k] - now[k];
        }
        *right = vec_step(*right, WANTED - now[k], slope);
        for (int j = 0; j < count; j++) {
            matrix[j] = vec_step(matrix[j], slope.c[j], slope);
        }
    }
}

/* True if the edge moved. */
static bool improve_edge(struct bender *bender, const index_t ends[2])
{
    struct mesh *mesh = bender->mesh;
    vec moves[3];
    int count = free_directions(bender, ends, moves);
    for (int j = 0; j < count; j++) {
        moves[j] = vec_scale(vec_distance(mesh->nodes[ends[0]], mesh->nodes[ends[1]]), moves[j]);
    }
    index_list cells = bender_round_edge(bender, &bender->cells, ends);
    vec matrix[3] = {vec_axis(0), vec_axis(1), vec_axis(2)}; /* damps the step */
    vec right = {{0}};
    for (index_t i = 0; count > 0 && i < cells.count; i++) {
        linearise(mesh, cells.items[i], ends, moves, count, matrix, &right);
    }
    vec change = {{0}};
    double determinant = vec_dot(matrix[0], vec_cross(matrix[1], matrix[2]));
    for (int j = 0; j < count; j++) {
        vec cofactors = vec_cross(matrix[(j + 1) % 3], matrix[(j + 2) % 3]);
        change = vec_step(change, vec_dot(cofactors, right) / determinant, moves[j]);
    }
    double before = shortfall(mesh, cells, ends, (vec){{0}});
    for (int halving = 0; halving < HALVINGS && !vec_is_zero(change); halving++) {
        if (shortfall(mesh, cells, ends, change) < 0.995 * before) {
            return bends_set(&mesh->bends, &mesh->pool, ends[0], ends[1],
                             vec_add(bends_get(&mesh->bends, ends[0], ends[1]), change));
        }
        change = vec_scale(0.5, change);
    }
    return false;
}

void bender_untangle(struct bender *bender)
{
    bool moved = true;
    for (int sweep = 0; moved && sweep < SWEEPS; sweep++) {
        index_list poor = bender_list_poor(bender, POOR);
        moved = false;
        for (index_t i = 0; i < poor.count; i++) {
            for (int edge = 0; edge < simplex_edge_count(bender->mesh->dim); edge++) {
                index_t ends[2];
                bender_edge_ends(bender->mesh, poor.items[i], edge, ends);
                moved |= improve_edge(bender, ends);
            }
        }
        pool_free(&bender->pool, poor.items);
    }
}
