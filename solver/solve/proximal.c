#include "solve/proximal.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "solve/admissible.h"
#include "solve/linearised.h"

/* The springs' stiffness over r. Soft ones let the closed zone move far in one step; stiff ones
 * make the rounds converge fast. */
static const double SOFTEST = 1e-7;
static const double STIFFEST = 1e6;
static const double STIFFENING = 10;
/* Of admissible_residual: what is sought, and what will do where round-off forbids that. */
static const double TOLERANCE = 1e-11;
static const double TOLERABLE = 1e-7;
/* Stiff springs magnify a step's error, and a rough step may not lead down at all. */
static const double STEP_TOLERANCE = 1e-9;

enum {
    ROUND_MAX = 60,
    STEP_MAX = 200
};

struct proximal {
    struct pool pool;
    const struct condensed *problem;
    struct linearised system;
    double scale;
    double *preload;
    double *x; /* forces, then motions */
    double *gaps;
    double *springs; /* their forces at the point last visited */
    double *residual;
    double *step;
    double *step_gaps;
};

/* Sets one cone's spring forces, at a length along the step. */
static void stretch(struct proximal *state, const struct cone *cone, double length,
                    double slope[3][3])
{
    double trial[3] = {0};
    for (int i = 0, k = cone->first; i < cone->size; i++, k++) {
        trial[i] = state->preload[k] -
                   state->scale * cone->ratio * (state->gaps[k] + length * state->step_gaps[k]);
    }
    cone_project(cone, trial, 0, &state->springs[cone->first], slope);
}

/* Newton's rows df + scale P r dw = springs - force, times (I + scale P)^-1, have the form that
 * linearised.h solves. Returns whether the forces are nearer the springs' than those to the
 * preload. */
static bool linearise(struct proximal *state)
{
    const struct condensed *problem = state->problem;
    double misfit = 0;
    double progress = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        int n = cone->size;
        double(*slope)[3] = state->system.slopes[c];
        double sum[9];
        stretch(state, cone, 0, slope);
        for (int i = 0, k = cone->first; i < n; i++, k++) {
            for (int j = 0; j < n; j++) {
                slope[i][j] *= state->scale;
                sum[i * n + j] = (i == j) + slope[i][j];
            }
            state->residual[k] = state->x[k] - state->springs[k];
            misfit += pow(state->residual[k], 2) / cone->ratio;
            progress += pow(state->springs[k] - state->preload[k], 2) / cone->ratio;
        }
        (void)dense_cholesky(n, sum);
        dense_cholesky_solve(n, sum, &state->residual[cone->first]);
        for (int i = 0; i < n; i++) {
            dense_cholesky_solve(n, sum, slope[i]);
        }
    }
    condensed_imbalance(problem, state->x, &state->residual[problem->size]);
    return misfit <= 1e-4 * progress;
}

/* Of the energy along the step. It rises with the length. */
static double energy_slope(struct proximal *state, double length)
{
    const struct condensed *problem = state->problem;
    double sum = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double unused[3][3];
        stretch(state, cone, length, unused);
        for (int k = cone->first; k < cone->first + cone->size; k++) {
            sum +=
                state->step_gaps[k] * (state->x[k] + length * state->step[k] - state->springs[k]);
        }
    }
    for (int k = 0; k < problem->motion_count; k++) {
        const double *column = &problem->motion_gaps[(size_t)k * problem->size];
        double imbalance = state->residual[problem->size + k] +
                           length * cblas_ddot(problem->size, column, 1, state->step, 1);
        sum -= state->step[problem->size + k] * imbalance;
    }
    return sum;
}

/* Goes to the least energy along the step, or just past it. False if there is no way down. */
static bool descend(struct proximal *state)
{
    double first = energy_slope(state, 0);
    if (!(first < 0)) {
        return false;
    }
    double low = 0;
    double high = 1;
    double slope = energy_slope(state, high);
    for (int halving = 0; halving < 100 && slope > -1e-3 * first; halving++) {
        double middle = 0.5 * (low + high);
        double there = energy_slope(state, middle);
        *(there < 0 ? &low : &high) = middle;
        slope = there < 0 ? slope : there;
    }
    const struct condensed *problem = state->problem;
    cblas_daxpy(problem->size + problem->motion_count, high, state->step, 1, state->x, 1);
    cblas_daxpy(problem->size, high, state->step_gaps, 1, state->gaps, 1);
    return true;
}

static void minimise(struct proximal *state, struct contact_iterate *iterate)
{
    for (int done = 0; !linearise(state) && done < STEP_MAX; done++) {
        if (!condensed_keep_watch(iterate, ++iterate->iterations) ||
            !linearised_factor(&state->system, 0)) {
            return;
        }
        linearised_solve(&state->system, state->residual, STEP_TOLERANCE, state->step,
                         state->step_gaps);
        if (!descend(state)) {
            return;
        }
    }
}

/* Returns the residual reached. */
static double run(struct proximal *state, struct contact_iterate *iterate)
{
    const struct condensed *problem = state->problem;
    size_t bytes = (size_t)problem->size * sizeof(double);
    memcpy(state->x, iterate->forces, bytes);
    memcpy(state->preload, iterate->forces, bytes);
    double residual = INFINITY;
    for (int round = 0; round < ROUND_MAX && residual > TOLERANCE && !state->system.pool.failed &&
                        !watch_late(iterate->watch, 0);
         round++) {
        state->scale = fmin(SOFTEST * pow(STIFFENING, round), STIFFEST);
        /* Later the gaps only follow the steps: stiff springs would magnify fresh round-off. */
        if (state->scale < 1) {
            condensed_gaps(problem, state->x, &state->x[problem->size], state->gaps);
        }
        minimise(state, iterate);
        memcpy(state->preload, state->springs, bytes);
        residual = admissible_residual(problem, state->x, state->gaps);
    }
    return residual;
}

bool proximal_attempt(const struct condensed *problem, struct contact_iterate *iterate,
                      bool *converged, struct error *error)
{
    struct proximal state = {.problem = problem};
    double **arrays[] = {&state.preload,  &state.x,    &state.gaps,     &state.springs,
                         &state.residual, &state.step, &state.step_gaps};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        POOL_ARRAY(&state.pool, *arrays[i], problem->size + problem->motion_count);
    }
    bool ok = linearised_create(&state.system, problem, iterate->watch) && !state.pool.failed;
    *converged = ok && run(&state, iterate) <= TOLERABLE;
    ok = (ok && !state.system.pool.failed) || error_no_memory(error);
    if (ok && *converged) {
        memcpy(iterate->forces, state.x, (size_t)problem->size * sizeof(double));
        memcpy(iterate->motions, &state.x[problem->size],
               (size_t)problem->motion_count * sizeof(double));
        ok = admissible_restore(problem, iterate->forces, state.gaps, error);
    }
    linearised_release(&state.system);
    pool_release(&state.pool);
    return ok && watch_allows(iterate->watch, 0, error);
}
