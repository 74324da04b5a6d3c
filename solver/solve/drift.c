#include "solve/drift.h"

#include <cblas.h>
#include <string.h>

#include "base/dense.h"

struct drift {
    struct pool pool;
    struct solution *solution;
    const double *mode_gaps;
    int modes;
    int size;
    double *weights; /* by row: 0 unless it is closed */
    double *gaps;    /* by row: infinite unless it is an open pressure's */
    int free_count;
    double *free; /* orthonormal motions, as amounts of the modes */
    double *row;  /* scratch, one for each mode */
};

/* Each contact weighs the same, so that a small one is not taken for round-off beside a large one.
 */
static void sort_rows(struct drift *drift, double *closed_areas)
{
    const struct solution *solution = drift->solution;
    const struct mortar *mortar = &solution->mortar;
    double round_off =
        drift->size > 0
            ? 1e-9 * fabs(solution->forces[cblas_idamax(drift->size, solution->forces, 1)])
            : 0;
    for (int pass = 0; pass < 2; pass++) {
        for (index_t i = 0; i < mortar->multiplier_count; i++) {
            const struct multiplier *multiplier = &mortar->multipliers[i];
            bool presses =
                multiplier->has_pressure && solution->forces[multiplier->first] > round_off;
            bool rubs =
                presses || solution->space.job->contacts[multiplier->contact].friction_limit > 0;
            closed_areas[multiplier->contact] += pass == 0 && rubs ? multiplier->mass : 0;
            for (int c = 0, row = multiplier->first; pass == 1 && c < multiplier_size(multiplier);
                 c++, row++) {
                bool is_pressure = c < multiplier->has_pressure;
                drift->weights[row] = (is_pressure ? presses : rubs)
                                          ? multiplier->mass / closed_areas[multiplier->contact]
                                          : 0;
                drift->gaps[row] =
                    is_pressure && !presses
                        ? fmax(mortar->offsets[row] +
                                   mortar_row_apply(mortar, row, solution->displacement),
                               0)
                        : INFINITY;
            }
        }
    }
}

static bool find_free(struct drift *drift, double unseen)
{
    int modes = drift->modes;
    for (int row = 0; row < drift->size; row++) {
        if (drift->weights[row] > 0) {
            cblas_dsyr(CblasColMajor, CblasLower, modes, drift->weights[row],
                       &drift->mode_gaps[row], drift->size, drift->free, modes);
        }
    }
    if (!dense_eigen(modes, drift->free, drift->row)) {
        return false;
    }
    while (drift->free_count < modes && drift->row[drift->free_count] <= unseen) {
        drift->free_count++;
    }
    return true;
}

/* Keeps the free motions that leave one more row alone, by Householder's reflection. */
static void hold_row(struct drift *drift, int row, double *mixed)
{
    int modes = drift->modes;
    int count = drift->free_count--;
    cblas_dgemv(CblasColMajor, CblasTrans, modes, count, 1, drift->free, modes,
                &drift->mode_gaps[row], drift->size, 0, drift->row, 1);
    drift->row[count - 1] += copysign(cblas_dnrm2(count, drift->row, 1), drift->row[count - 1]);
    cblas_dgemv(CblasColMajor, CblasNoTrans, modes, count, 1, drift->free, modes, drift->row, 1, 0,
                mixed, 1);
    cblas_dger(CblasColMajor, modes, count, -2 / cblas_ddot(count, drift->row, 1, drift->row, 1),
               mixed, 1, drift->row, 1, drift->free, modes);
    drift->gaps[row] = INFINITY;
}

/* Goes toward the least displacement until a gap closes, holds that one, and goes on. */
static void descend(struct drift *drift, double *amounts, double *step, double *changes)
{
    int modes = drift->modes;
    while (drift->free_count > 0) {
        cblas_dgemv(CblasColMajor, CblasTrans, modes, drift->free_count, 1, drift->free, modes,
                    amounts, 1, 0, drift->row, 1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, modes, drift->free_count, -1, drift->free, modes,
                    drift->row, 1, 0, step, 1);
        double noise = 1e-9 * cblas_dnrm2(modes, step, 1);
        double length = 1;
        int blocking = -1;
        for (int row = 0; row < drift->size; row++) {
            changes[row] = cblas_ddot(modes, &drift->mode_gaps[row], drift->size, step, 1);
            if (changes[row] < -noise && drift->gaps[row] + length * changes[row] < 0) {
                length = fmax(drift->gaps[row] / -changes[row], 0);
                blocking = row;
            }
        }
        cblas_daxpy(modes, length, step, 1, amounts, 1);
        cblas_daxpy(drift->size, length, changes, 1, drift->gaps, 1);
        if (blocking < 0) {
            return;
        }
        hold_row(drift, blocking, step);
    }
}

bool drift_remove(struct solution *solution, const double *mode_gaps, double unseen)
{
    const struct rigid *rigid = &solution->rigid;
    int modes = rigid->mode_count;
    struct drift drift = {.solution = solution,
                          .mode_gaps = mode_gaps,
                          .modes = modes,
                          .size = solution->mortar.unknown_count};
    double *closed_areas = NULL;
    double *changes = NULL;
    double *before = NULL;
    POOL_ARRAY(&drift.pool, drift.weights, drift.size);
    POOL_ARRAY(&drift.pool, drift.gaps, drift.size);
    POOL_ARRAY(&drift.pool, drift.free, (size_t)modes * modes);
    POOL_ARRAY(&drift.pool, drift.row, modes);
    POOL_ARRAY(&drift.pool, closed_areas, solution->space.job->contact_count);
    POOL_ARRAY(&drift.pool, changes, drift.size);
    POOL_ARRAY(&drift.pool, before, 3 * modes);
    bool ok = !drift.pool.failed;
    if (ok && modes > 0) {
        sort_rows(&drift, closed_areas);
        ok = find_free(&drift, unseen);
    }
    if (ok && drift.free_count > 0) {
        double *after = &before[modes];
        rigid_project(rigid, &solution->space, solution->displacement, true, before);
        memcpy(after, before, (size_t)modes * sizeof *after);
        descend(&drift, after, &after[modes], changes);
        for (int i = 0; i < drift.free_count * modes; i++) {
            solution->loose_bodies[space_node_body(
                &solution->space, rigid->modes[i % modes].pin_node)] |= fabs(drift.free[i]) > 1e-3;
        }
        cblas_daxpy(modes, -1, before, 1, after, 1);
        rigid_add(rigid, &solution->space, after, solution->displacement);
    }
    pool_release(&drift.pool);
    return ok;
}
