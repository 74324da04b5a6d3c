/* Zienkiewicz and Zhu's superconvergent patch recovery: round each inner vertex, a polynomial of
 * the displacement's degree is fitted to the stress at the cells' Gauss points.
 *
 * A node takes the mean of the fits of the vertices that it lies at or between. If none of them is
 * inner it takes that of the patches that reach it, and failing those keeps its plain average. */
#include "base/dense.h"
#include "estimate/estimators.h"
#include "estimate/papers/recovery.h"

enum claim {
    CLAIM_NONE,
    CLAIM_REACHED,
    CLAIM_OWN,
};

struct vote {
    enum claim claim;
    int count;
    index_t voter; /* the last vertex counted */
};

struct fit {
    const struct space *space;
    index_t vertex;
    double radius;
    double coefficients[6][BASIS_MAX]; /* by component of the stress */
};

/* Products of 1, x, y, z taken `degree` at a time, in coordinates scaled to the patch. */
static void monomials(const struct fit *fit, vec point, double *values)
{
    const struct space *space = fit->space;
    vec offset = vec_scale(1 / fit->radius, vec_sub(point, space->points[fit->vertex]));
    basis_values(space->dim, space->degree, (bary){{1, offset.c[0], offset.c[1], offset.c[2]}},
                 values);
}

static void add_samples(const struct recovery *recovery, const struct quadrature *rule,
                        index_t cell, struct fit *fit, double *normal)
{
    const struct space *space = recovery->space;
    int size = space->cell_size;
    for (int q = 0; q < rule->count; q++) {
        double weights[BASIS_MAX];
        basis_interpolation(space->dim, space->degree, rule->points[q], weights);
        vec point = space_cell_value(space, cell, rule->points[q], space->points);
        tensor stress = {{0}};
        for (int i = 0; i < size; i++) {
            stress = tensor_step(stress, weights[i], recovery->raw[(size_t)cell * size + i]);
        }
        double values[BASIS_MAX];
        monomials(fit, point, values);
        for (int i = 0; i < size; i++) {
            for (int j = 0; j <= i; j++) {
                normal[i * size + j] += values[i] * values[j];
            }
            for (int c = 0; c < 6; c++) {
                fit->coefficients[c][i] += values[i] * stress.c[c];
            }
        }
    }
}

static bool fit_patch(const struct recovery *recovery, const struct quadrature *rule,
                      struct fit *fit)
{
    const struct space *space = recovery->space;
    index_t first = space->node_cell_start[fit->vertex];
    double normal[BASIS_MAX * BASIS_MAX] = {0};
    fit->radius = pow(mesh_cell_volume(space->mesh, space->node_cells[first]), 1.0 / space->dim);
    for (index_t k = first; k < space->node_cell_start[fit->vertex + 1]; k++) {
        add_samples(recovery, rule, space->node_cells[k], fit, normal);
    }
    if (!dense_cholesky(space->cell_size, normal)) {
        return false;
    }
    for (int c = 0; c < 6; c++) {
        dense_cholesky_solve(space->cell_size, normal, fit->coefficients[c]);
    }
    return true;
}

static void cast_vote(const struct fit *fit, index_t node, enum claim claim, struct vote *vote,
                      tensor *mean)
{
    if (claim < vote->claim || (claim == vote->claim && vote->voter == fit->vertex)) {
        return;
    }
    *vote = (struct vote){claim, claim == vote->claim ? vote->count + 1 : 1, fit->vertex};
    double values[BASIS_MAX];
    monomials(fit, space_node_position(fit->space, node), values);
    for (int c = 0; c < 6; c++) {
        double value = 0;
        for (int i = 0; i < fit->space->cell_size; i++) {
            value += fit->coefficients[c][i] * values[i];
        }
        mean->c[c] += (value - mean->c[c]) / vote->count;
    }
}

static void spread_fit(struct recovery *recovery, const struct fit *fit, struct vote *votes)
{
    const struct space *space = recovery->space;
    index_t vertex = fit->vertex;
    for (index_t k = space->node_cell_start[vertex]; k < space->node_cell_start[vertex + 1]; k++) {
        const index_t *nodes = space_cell_nodes(space, space->node_cells[k]);
        const index_t *sites = recovery_sites(recovery, space->node_cells[k]);
        for (int i = 0; i < space->cell_size; i++) {
            bool own = nodes[basis_end(space->dim, i, 0)] == vertex ||
                       nodes[basis_end(space->dim, i, 1)] == vertex;
            cast_vote(fit, nodes[i], own ? CLAIM_OWN : CLAIM_REACHED, &votes[sites[i]],
                      &recovery->values[sites[i]]);
        }
    }
}

/* Marks the vertices on the outside of a body or of a material. */
static void mark_borders(const struct space *space, bool *on_border)
{
    const int *materials = space->mesh->cell_material;
    for (index_t face = 0; face < space->face_count; face++) {
        const struct face_side *sides = space->face_sides[face];
        if (sides[1].cell < 0 || materials[sides[0].cell] != materials[sides[1].cell]) {
            for (int i = 0; i < space->dim; i++) {
                on_border[space_face_node(space, face, i)] = true;
            }
        }
    }
}

static bool fit_patches(struct recovery *recovery)
{
    const struct space *space = recovery->space;
    bool *on_border = NULL;
    struct vote *votes = NULL;
    if (!POOL_ARRAY(&recovery->pool, on_border, space->mesh->node_count) ||
        !POOL_ARRAY(&recovery->pool, votes, recovery->site_count)) {
        return false;
    }
    mark_borders(space, on_border);
    struct quadrature rule;
    quadrature_make(space->dim, space->degree, &rule);
    for (index_t vertex = 0; vertex < space->mesh->node_count; vertex++) {
        struct fit fit = {.space = space, .vertex = vertex};
        if (!on_border[vertex] && fit_patch(recovery, &rule, &fit)) {
            spread_fit(recovery, &fit, votes);
        }
    }
    return true;
}

bool estimator_spr(const struct solution *solution, struct estimate *estimate, struct error *error)
{
    return recovery_estimate(solution, fit_patches, estimate, error);
}
