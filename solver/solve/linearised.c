#include "solve/linearised.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "solve/krylov.h"

/* Added to the diagonal, relative, so that repeated constraints and bodies that nothing touches
 * leave the matrix regular. It changes the steps, not the solution. */
static const double REGULARITY = 1e-12;
/* A row of smaller slopes counts as open. */
static const double FLAT = 1e-9;

/* Up to this many unknowns, factoring is quicker than iterating. */
enum {
    DIRECT_MAX = 700
};

bool linearised_create(struct linearised *system, const struct condensed *problem)
{
    *system = (struct linearised){.problem = problem, .whole.cone_count = problem->cone_count};
    size_t total = (size_t)problem->size + problem->motion_count;
    struct pool *pool = &system->pool;
    POOL_ARRAY(pool, system->slopes, problem->cone_count);
    POOL_ARRAY(pool, system->active, problem->size);
    POOL_ARRAY(pool, system->motion_scale, problem->motion_count);
    POOL_ARRAY(pool, system->motion_weight, problem->motion_count);
    POOL_ARRAY(pool, system->moved, problem->size);
    POOL_ARRAY(pool, system->scratch, 2 * total);
    POOL_ARRAY(pool, system->whole.cones, problem->cone_count);
    POOL_ARRAY(pool, system->whole.unknowns, problem->size);
    POOL_ARRAY(pool, system->whole.pivots, total);
    if (pool->failed) {
        return false;
    }
    for (int c = 0; c < problem->cone_count; c++) {
        system->whole.cones[c] = c;
    }
    for (int k = 0; k < problem->motion_count; k++) {
        const double *column = &problem->motion_gaps[(size_t)k * problem->size];
        system->motion_weight[k] = 1 / fabs(column[cblas_idamax(problem->size, column, 1)]);
        for (int c = 0; c < problem->cone_count; c++) {
            const struct cone *cone = &problem->cones[c];
            const double *gaps = &column[cone->first];
            system->motion_scale[k] += cone->ratio * cblas_ddot(cone->size, gaps, 1, gaps, 1);
        }
    }
    return true;
}

/* In a matrix a motion's unknown is divided by this, to look like a force. */
static double motion_unit(const struct linearised *system, int k)
{
    return 1 / (system->motion_weight[k] * system->motion_scale[k]);
}

/* Returns the row after the cone's. */
static int write_cone_rows(const struct subsystem *subsystem, const struct linearised *system,
                           int c, int first_row, int border)
{
    const struct condensed *problem = system->problem;
    const struct cone *cone = &problem->cones[c];
    int count = subsystem->size;
    size_t width = (size_t)count + border;
    int next_row = first_row;
    for (int i = 0; i < cone->size; i++) {
        if (!system->active[cone->first + i]) {
            continue;
        }
        double *row = &subsystem->matrix[next_row++ * width];
        memset(row, 0, width * sizeof *row);
        for (int j = 0, column = first_row; j < cone->size; j++) {
            double slope = system->slopes[c][i][j];
            double weight = slope * cone->ratio;
            int unknown = cone->first + j;
            const double *compliance = &problem->compliance[(size_t)unknown * problem->size];
            for (int k = 0; slope != 0 && k < count; k++) {
                row[k] += weight * compliance[subsystem->unknowns[k]];
            }
            for (int k = 0; k < border; k++) {
                row[count + k] += weight * motion_unit(system, k) *
                                  problem->motion_gaps[(size_t)k * problem->size + unknown];
            }
            if (system->active[unknown]) {
                row[column++] += (i == j) - slope + REGULARITY * weight * compliance[unknown];
            }
        }
    }
    return next_row;
}

bool subsystem_reserve(struct subsystem *subsystem, struct linearised *system, int border)
{
    const struct condensed *problem = system->problem;
    subsystem->size = 0;
    for (int c = 0; c < subsystem->cone_count; c++) {
        const struct cone *cone = &problem->cones[subsystem->cones[c]];
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            subsystem->unknowns[subsystem->size] = i;
            subsystem->size += system->active[i];
        }
        subsystem->core_size = c < subsystem->core_count ? subsystem->size : subsystem->core_size;
    }
    size_t width = (size_t)subsystem->size + border;
    if (!subsystem->matrix || width * width > subsystem->capacity) {
        pool_free(&system->pool, subsystem->matrix);
        subsystem->capacity = width * width;
        subsystem->matrix = pool_reserve(&system->pool, subsystem->capacity, sizeof(double));
    }
    return subsystem->matrix != NULL;
}

bool subsystem_factor(const struct subsystem *subsystem, const struct linearised *system,
                      int border)
{
    const struct condensed *problem = system->problem;
    size_t width = (size_t)subsystem->size + border;
    for (int c = 0, row = 0; c < subsystem->cone_count; c++) {
        row = write_cone_rows(subsystem, system, subsystem->cones[c], row, border);
    }
    for (int k = 0; k < border; k++) {
        double *row = &subsystem->matrix[(subsystem->size + k) * width];
        memset(row, 0, width * sizeof *row);
        for (int i = 0; i < subsystem->size; i++) {
            row[i] = system->motion_weight[k] *
                     problem->motion_gaps[(size_t)k * problem->size + subsystem->unknowns[i]];
        }
        row[subsystem->size + k] = -system->spring / system->motion_scale[k] - REGULARITY;
    }
    return dense_lu((int)width, subsystem->matrix, subsystem->pivots);
}

static bool factor_whole(struct linearised *system)
{
    int border = system->problem->motion_count;
    dense_share_work(0.7 * pow(system->active_count, 3));
    bool regular = subsystem_reserve(&system->whole, system, border) &&
                   subsystem_factor(&system->whole, system, border);
    dense_share_work(0);
    return regular;
}

bool linearised_factor(struct linearised *system, double spring)
{
    const struct condensed *problem = system->problem;
    system->spring = spring;
    system->active_count = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        for (int i = 0; i < problem->cones[c].size; i++) {
            const double *row = system->slopes[c][i];
            bool active = fabs(row[0]) + fabs(row[1]) + fabs(row[2]) > FLAT;
            system->active[problem->cones[c].first + i] = active;
            system->active_count += active;
        }
    }
    system->iterates = system->active_count > DIRECT_MAX && krylov_prepare(system);
    return system->iterates || (!system->pool.failed && factor_whole(system));
}

void linearised_apply(const struct linearised *system, const double *step, double *product)
{
    const struct condensed *problem = system->problem;
    int size = problem->size;
    double *moved = system->moved;
    memset(moved, 0, (size_t)size * sizeof *moved);
    condensed_add_response(problem, step, &step[size], moved);
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int i = 0; i < cone->size; i++) {
            double sum = step[cone->first + i];
            for (int j = 0; j < cone->size; j++) {
                sum -= system->slopes[c][i][j] *
                       (step[cone->first + j] - cone->ratio * moved[cone->first + j]);
            }
            product[cone->first + i] = system->active[cone->first + i] ? sum : 0;
        }
    }
    for (int k = 0; k < problem->motion_count; k++) {
        product[size + k] =
            cblas_ddot(size, &problem->motion_gaps[(size_t)k * size], 1, step, 1) -
            (system->spring + REGULARITY * system->motion_scale[k]) * step[size + k];
    }
}

/* Adds the answer to the step. */
static void solve_directly(const struct linearised *system, const double *right, double *step)
{
    const struct subsystem *whole = &system->whole;
    int size = system->problem->size;
    int motion_count = system->problem->motion_count;
    double *packed = &system->scratch[size + motion_count];
    for (int i = 0; i < whole->size; i++) {
        packed[i] = right[whole->unknowns[i]];
    }
    for (int k = 0; k < motion_count; k++) {
        packed[whole->size + k] = system->motion_weight[k] * right[size + k];
    }
    dense_lu_solve_transposed(whole->size + motion_count, whole->matrix, whole->pivots, packed);
    for (int i = 0; i < whole->size; i++) {
        step[whole->unknowns[i]] += packed[i];
    }
    for (int k = 0; k < motion_count; k++) {
        step[size + k] += motion_unit(system, k) * packed[whole->size + k];
    }
}

void linearised_solve(struct linearised *system, const double *residual, double *step)
{
    const struct condensed *problem = system->problem;
    int total = problem->size + problem->motion_count;
    /* Rows without slope give their step outright; it loads the others. */
    for (int i = 0; i < total; i++) {
        step[i] = i < problem->size && !system->active[i] ? -residual[i] : 0;
    }
    double *right = system->scratch;
    linearised_apply(system, step, right);
    for (int i = 0; i < total; i++) {
        right[i] = i < problem->size && !system->active[i] ? 0 : -residual[i] - right[i];
    }
    if (system->iterates && krylov_solve(system, right, step)) {
        return;
    }
    if (!system->iterates || factor_whole(system)) {
        system->iterates = false;
        solve_directly(system, right, step);
    }
}
