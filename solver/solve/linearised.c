#include "solve/linearised.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "solve/krylov.h"

/* Up to this many unknowns, factoring is quicker than iterating. */
enum {
    DIRECT_MAX = 700
};

bool linearised_create(struct linearised *system, const struct condensed *problem,
                       const struct watch *watch)
{
    *system = (struct linearised){.problem = problem, .watch = watch};
    size_t total = (size_t)problem->size + problem->motion_count;
    struct pool *pool = &system->pool;
    POOL_ARRAY(pool, system->slopes, problem->cone_count);
    POOL_ARRAY(pool, system->active, problem->size);
    POOL_ARRAY(pool, system->motion_scale, problem->motion_count);
    POOL_ARRAY(pool, system->motion_weight, problem->motion_count);
    POOL_ARRAY(pool, system->scratch, total);
    POOL_ARRAY(pool, system->unknowns, problem->size);
    POOL_ARRAY(pool, system->pivots, total);
    if (pool->failed) {
        return false;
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
static int write_cone_rows(const struct linearised *system, int c, int first_row)
{
    const struct condensed *problem = system->problem;
    const struct cone *cone = &problem->cones[c];
    int count = system->active_count;
    size_t width = (size_t)count + problem->motion_count;
    int next_row = first_row;
    for (int i = 0; i < cone->size; i++) {
        if (!system->active[cone->first + i]) {
            continue;
        }
        double *row = &system->matrix[next_row++ * width];
        memset(row, 0, width * sizeof *row);
        for (int j = 0, column = first_row; j < cone->size; j++) {
            double slope = system->slopes[c][i][j];
            double weight = slope * cone->ratio;
            int unknown = cone->first + j;
            const double *compliance = &problem->compliance.matrix[(size_t)unknown * problem->size];
            for (int k = 0; slope != 0 && k < count; k++) {
                row[k] += weight * compliance[system->unknowns[k]];
            }
            for (int k = 0; k < problem->motion_count; k++) {
                row[count + k] += weight * motion_unit(system, k) *
                                  problem->motion_gaps[(size_t)k * problem->size + unknown];
            }
            if (system->active[unknown]) {
                row[column++] +=
                    (i == j) - slope +
                    weight * (cone->spring + LINEARISED_REGULARITY * compliance[unknown]);
            }
        }
    }
    return next_row;
}

static bool factor_directly(struct linearised *system)
{
    const struct condensed *problem = system->problem;
    int count = system->active_count;
    size_t width = (size_t)count + problem->motion_count;
    if (!system->matrix || width * width > system->capacity) {
        pool_free(&system->pool, system->matrix);
        system->capacity = width * width;
        system->matrix = pool_reserve(&system->pool, system->capacity, sizeof(double));
    }
    if (!system->matrix) {
        return false;
    }
    for (int c = 0, row = 0; c < problem->cone_count; c++) {
        row = write_cone_rows(system, c, row);
    }
    for (int k = 0; k < problem->motion_count; k++) {
        double *row = &system->matrix[(count + k) * width];
        memset(row, 0, width * sizeof *row);
        for (int i = 0; i < count; i++) {
            row[i] = system->motion_weight[k] *
                     problem->motion_gaps[(size_t)k * problem->size + system->unknowns[i]];
        }
        row[count + k] = -linearised_spring(system, k) / system->motion_scale[k];
    }
    dense_share_work(0.7 * pow(count, 3));
    bool regular = dense_lu((int)width, system->matrix, system->pivots);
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
            bool active = fabs(row[0]) + fabs(row[1]) + fabs(row[2]) > LINEARISED_FLAT;
            system->active[problem->cones[c].first + i] = active;
            system->unknowns[system->active_count] = problem->cones[c].first + i;
            system->active_count += active;
        }
    }
    bool formed = problem->compliance.matrix != NULL;
    system->iterates = (!formed || system->active_count > DIRECT_MAX) && krylov_prepare(system);
    return system->iterates || (formed && !system->pool.failed && factor_directly(system));
}

/* The right-hand side that is left in the active rows after a step in the others. */
static void pack_right(const struct linearised *system, const double *residual, const double *step,
                       const double *gaps, double *packed)
{
    const struct condensed *problem = system->problem;
    int size = problem->size;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int i = 0; i < cone->size; i++) {
            double sum = -residual[cone->first + i];
            for (int j = 0; j < cone->size; j++) {
                sum += system->slopes[c][i][j] *
                       (step[cone->first + j] - cone->ratio * gaps[cone->first + j]);
            }
            if (system->active[cone->first + i]) {
                *packed++ = sum;
            }
        }
    }
    for (int k = 0; k < problem->motion_count; k++) {
        packed[k] = -system->motion_weight[k] *
                    (residual[size + k] +
                     cblas_ddot(size, &problem->motion_gaps[(size_t)k * size], 1, step, 1));
    }
}

static void find_gaps(const struct condensed *problem, const double *step, double *gaps)
{
    memset(gaps, 0, (size_t)problem->size * sizeof *gaps);
    condensed_add_response(problem, step, &step[problem->size], gaps);
}

void linearised_solve(struct linearised *system, const double *residual, double tolerance,
                      double *step, double *step_gaps)
{
    const struct condensed *problem = system->problem;
    if (system->iterates &&
        (krylov_solve(system, residual, tolerance, step, step_gaps) ||
         !problem->compliance.matrix || watch_late(system->watch, 0) || !factor_directly(system))) {
        return;
    }
    system->iterates = false;
    /* Rows without slope give their step outright; it loads the others. */
    for (int i = 0; i < problem->size + problem->motion_count; i++) {
        step[i] = i < problem->size && !system->active[i] ? -residual[i] : 0;
    }
    find_gaps(problem, step, step_gaps);
    int count = system->active_count;
    double *packed = system->scratch;
    pack_right(system, residual, step, step_gaps, packed);
    dense_lu_solve_transposed(count + problem->motion_count, system->matrix, system->pivots,
                              packed);
    for (int i = 0; i < count; i++) {
        step[system->unknowns[i]] = packed[i];
    }
    for (int k = 0; k < problem->motion_count; k++) {
        step[problem->size + k] = motion_unit(system, k) * packed[count + k];
    }
    find_gaps(problem, step, step_gaps);
}

void linearised_release(struct linearised *system)
{
    krylov_release(system->krylov);
    pool_release(&system->pool);
}
