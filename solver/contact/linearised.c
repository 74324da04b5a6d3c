/* With P the slopes, the step (df, da) solves
 *
 *     (I - P) df + P r (W df + G da) = -residual,      G^T df - spring da = -imbalance.
 */
#include "contact/linearised.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/dense.h"

/* Added to the diagonal, relative, so that repeated constraints and bodies that nothing touches
 * leave the matrix regular. It changes the steps, not the solution. */
static const double REGULARITY = 1e-12;
/* A row of smaller slopes counts as open. */
static const double FLAT = 1e-9;

bool linearised_create(struct linearised *system, const struct condensed *problem)
{
    *system = (struct linearised){.problem = problem};
    size_t total = (size_t)problem->size + problem->motion_count;
    POOL_ARRAY(&system->pool, system->slopes, problem->cone_count);
    POOL_ARRAY(&system->pool, system->active, problem->size);
    POOL_ARRAY(&system->pool, system->pivots, total);
    POOL_ARRAY(&system->pool, system->motion_scale, problem->motion_count);
    POOL_ARRAY(&system->pool, system->scratch, 2 * total);
    if (system->pool.failed) {
        return false;
    }
    /* A motion's stiffness through r; its unknown is scaled by that to look like a force. */
    for (int k = 0; k < problem->motion_count; k++) {
        for (int c = 0; c < problem->cone_count; c++) {
            const struct cone *cone = &problem->cones[c];
            const double *gaps = &problem->motion_gaps[(size_t)k * problem->size + cone->first];
            system->motion_scale[k] += cone->ratio * cblas_ddot(cone->size, gaps, 1, gaps, 1);
        }
    }
    return true;
}

static bool row_is_active(const struct linearised *system, int c, int i)
{
    const double *row = system->slopes[c][i];
    return fabs(row[0]) + fabs(row[1]) + fabs(row[2]) > FLAT;
}

/* The balance rows and the motions' columns are scaled alike, to about the size of the others. */
static double balance_weight(const struct linearised *system, int k)
{
    const struct condensed *problem = system->problem;
    const double *column = &problem->motion_gaps[(size_t)k * problem->size];
    return 1 / fabs(column[cblas_idamax(problem->size, column, 1)]);
}

static void write_cone_rows(const struct linearised *system, int c, int first_row,
                            const double *column_scale)
{
    const struct condensed *problem = system->problem;
    const struct cone *cone = &problem->cones[c];
    int count = system->active_count;
    size_t width = (size_t)count + problem->motion_count;
    double *row = &system->matrix[first_row * width];
    for (int i = 0; i < cone->size; i++) {
        if (!row_is_active(system, c, i)) {
            continue;
        }
        memset(row, 0, width * sizeof *row);
        for (int j = 0, column = first_row; j < cone->size; j++) {
            double slope = system->slopes[c][i][j];
            double weight = slope * cone->ratio;
            int unknown = cone->first + j;
            const double *compliance = &problem->compliance[(size_t)unknown * problem->size];
            for (int k = 0; slope != 0 && k < count; k++) {
                row[k] += weight * compliance[system->active[k]];
            }
            for (int k = 0; k < problem->motion_count; k++) {
                row[count + k] += weight * column_scale[k] *
                                  problem->motion_gaps[(size_t)k * problem->size + unknown];
            }
            if (row_is_active(system, c, j)) {
                row[column++] += (i == j) - slope + REGULARITY * weight * compliance[unknown];
            }
        }
        row += width;
    }
}

bool linearised_factor(struct linearised *system, double spring)
{
    const struct condensed *problem = system->problem;
    int count = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        for (int i = 0; i < problem->cones[c].size; i++) {
            if (row_is_active(system, c, i)) {
                system->active[count++] = problem->cones[c].first + i;
            }
        }
    }
    system->active_count = count;
    size_t width = (size_t)count + problem->motion_count;
    if (!system->matrix || width * width > system->capacity) {
        pool_free(&system->pool, system->matrix);
        system->capacity = width * width;
        if (!POOL_ARRAY(&system->pool, system->matrix, system->capacity)) {
            return false;
        }
    }
    double *column_scale = system->scratch;
    for (int k = 0; k < problem->motion_count; k++) {
        double weight = balance_weight(system, k);
        column_scale[k] = 1 / (weight * system->motion_scale[k]);
        double *row = &system->matrix[(count + k) * width];
        memset(row, 0, width * sizeof *row);
        for (int i = 0; i < count; i++) {
            row[i] = weight * problem->motion_gaps[(size_t)k * problem->size + system->active[i]];
        }
        row[count + k] = -spring / system->motion_scale[k] - REGULARITY;
    }
    for (int c = 0, row = 0; c < problem->cone_count; c++) {
        write_cone_rows(system, c, row, column_scale);
        for (int i = 0; i < problem->cones[c].size; i++) {
            row += row_is_active(system, c, i);
        }
    }
    return dense_lu((int)width, system->matrix, system->pivots);
}

void linearised_solve(const struct linearised *system, const double *residual, double *step)
{
    const struct condensed *problem = system->problem;
    int size = problem->size;
    int count = system->active_count;
    double *right = system->scratch;
    double *moved = &system->scratch[size + problem->motion_count];

    /* Rows without slope give their step outright; it loads the others. */
    memset(moved, 0, (size_t)size * sizeof *moved);
    for (int i = 0, next = 0; i < size; i++) {
        bool active = next < count && system->active[next] == i;
        next += active;
        step[i] = active ? 0 : -residual[i];
        if (step[i] != 0) {
            cblas_daxpy(size, step[i], &problem->compliance[(size_t)i * size], 1, moved, 1);
        }
    }
    for (int c = 0, row = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int i = 0; i < cone->size; i++) {
            if (row_is_active(system, c, i)) {
                right[row] = -residual[cone->first + i];
                for (int j = 0; j < cone->size; j++) {
                    right[row] += system->slopes[c][i][j] *
                                  (step[cone->first + j] - cone->ratio * moved[cone->first + j]);
                }
                row++;
            }
        }
    }
    for (int k = 0; k < problem->motion_count; k++) {
        double known = cblas_ddot(size, &problem->motion_gaps[(size_t)k * size], 1, step, 1);
        right[count + k] = -(residual[size + k] + known) * balance_weight(system, k);
    }
    dense_lu_solve_transposed(count + problem->motion_count, system->matrix, system->pivots, right);
    for (int i = 0; i < count; i++) {
        step[system->active[i]] = right[i];
    }
    for (int k = 0; k < problem->motion_count; k++) {
        step[size + k] = right[count + k] / (balance_weight(system, k) * system->motion_scale[k]);
    }
}
