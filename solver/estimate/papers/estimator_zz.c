/* Recovery by global least squares (Becheur, Tahakourt and Coorevits, 2008, section 3).
 *
 * Scaled by its diagonal, a mass matrix has a condition number that no mesh can worsen, so
 * conjugate gradients need a fixed few iterations. */
#include <string.h>

#include "estimate/estimators.h"
#include "estimate/papers/recovery.h"

enum {
    ITERATIONS_MAX = 100
};

/* The fall in the squared residual at which to stop. */
static const double REDUCTION = 1e-12;

struct projection {
    struct recovery *recovery;
    double *diagonal;
    tensor *residual;
    tensor *direction;
    tensor *product;
};

/* Sets `product` to the mass matrix times a field, less the moments of `raw` if that is given. */
static void apply_mass(const struct projection *projection, const tensor *field, const tensor *raw)
{
    const struct recovery *recovery = projection->recovery;
    const struct space *space = recovery->space;
    memset(projection->product, 0, (size_t)recovery->site_count * sizeof(tensor));
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        const index_t *sites = recovery_sites(recovery, cell);
        double volume = mesh_cell_volume(space->mesh, cell);
        tensor local[BASIS_MAX];
        for (int i = 0; i < space->cell_size; i++) {
            local[i] = raw ? tensor_step(field[sites[i]], -1, *raw++) : field[sites[i]];
        }
        for (int i = 0; i < space->cell_size; i++) {
            tensor *product = &projection->product[sites[i]];
            *product = tensor_step(*product, volume, recovery_moment(recovery, i, local));
        }
    }
}

/* Takes `step` times the product from the residual, and returns its scaled square. */
static double update_residual(const struct projection *projection, double step)
{
    double square = 0;
    for (index_t site = 0; site < projection->recovery->site_count; site++) {
        tensor *residual = &projection->residual[site];
        *residual = tensor_step(*residual, -step, projection->product[site]);
        square += tensor_contract(*residual, *residual) / projection->diagonal[site];
    }
    return square;
}

static void iterate(const struct projection *projection)
{
    struct recovery *recovery = projection->recovery;
    tensor *direction = projection->direction;
    apply_mass(projection, recovery->values, recovery->raw);
    double square = update_residual(projection, 1);
    double previous = square;
    double enough = REDUCTION * square;
    for (int k = 0; k < ITERATIONS_MAX && square > enough; k++) {
        for (index_t site = 0; site < recovery->site_count; site++) {
            direction[site] =
                tensor_step(tensor_step((tensor){{0}}, square / previous, direction[site]),
                            1 / projection->diagonal[site], projection->residual[site]);
        }
        apply_mass(projection, direction, NULL);
        double curvature = 0;
        for (index_t site = 0; site < recovery->site_count; site++) {
            curvature += tensor_contract(direction[site], projection->product[site]);
        }
        for (index_t site = 0; site < recovery->site_count; site++) {
            recovery->values[site] =
                tensor_step(recovery->values[site], square / curvature, direction[site]);
        }
        previous = square;
        square = update_residual(projection, square / curvature);
    }
}

static bool project(struct recovery *recovery)
{
    const struct space *space = recovery->space;
    struct projection projection = {.recovery = recovery};
    if (!POOL_ARRAY(&recovery->pool, projection.diagonal, recovery->site_count) ||
        !POOL_ARRAY(&recovery->pool, projection.residual, recovery->site_count) ||
        !POOL_ARRAY(&recovery->pool, projection.direction, recovery->site_count) ||
        !POOL_ARRAY(&recovery->pool, projection.product, recovery->site_count)) {
        return false;
    }
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        for (int i = 0; i < space->cell_size; i++) {
            projection.diagonal[recovery_sites(recovery, cell)[i]] +=
                mesh_cell_volume(space->mesh, cell) * recovery->mass[i][i];
        }
    }
    iterate(&projection);
    return true;
}

bool estimator_zz(const struct solution *solution, struct estimate *estimate, struct error *error)
{
    return recovery_estimate(solution, project, estimate, error);
}
