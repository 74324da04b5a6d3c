#include "estimate/estimators.h"

#include <string.h>

/* A stress under this share of `scale` is round-off. */
static const double STRESS_FREE = 1e-18;

/* What an estimator knows of the stress that it measures stress(u) against. */
enum knowledge {
    ADMISSIBLE_STRESS,
    SMOOTHED_STRESS,
    DISTANCE_ONLY,
};

static const struct {
    estimator *run;
    enum knowledge knowledge;
} TABLE[JOB_ESTIMATOR_COUNT] = {
    [JOB_ESTIMATOR_CRE] = {estimator_cre, ADMISSIBLE_STRESS},
    [JOB_ESTIMATOR_CRE_CLASSIC] = {estimator_cre_classic, ADMISSIBLE_STRESS},
    [JOB_ESTIMATOR_CRE_P3] = {estimator_cre_p3, DISTANCE_ONLY},
    [JOB_ESTIMATOR_ZZ] = {estimator_zz, SMOOTHED_STRESS},
    [JOB_ESTIMATOR_SPR] = {estimator_spr, SMOOTHED_STRESS},
    [JOB_ESTIMATOR_ZZ_AVERAGE] = {estimator_zz_average, SMOOTHED_STRESS},
    [JOB_ESTIMATOR_RESIDUAL] = {estimator_residual, DISTANCE_ONLY},
    [JOB_ESTIMATOR_RESIDUAL_REDUCED] = {estimator_residual_reduced, DISTANCE_ONLY},
    [JOB_ESTIMATOR_BABUSKA_MILLER] = {estimator_babuska_miller, DISTANCE_ONLY},
    [JOB_ESTIMATOR_DUALITY] = {estimator_duality, SMOOTHED_STRESS},
    [JOB_ESTIMATOR_BUBBLE] = {estimator_bubble, DISTANCE_ONLY},
};

static bool run_one(enum job_estimator name, const struct solution *solution,
                    struct estimate *estimate, struct error *error)
{
    if (!TABLE[name].run(solution, estimate, error)) {
        return false;
    }
    for (index_t cell = 0; cell < solution->space.mesh->cell_count; cell++) {
        estimate->bulk += estimate->cell_bulk[cell];
    }
    if (TABLE[name].knowledge != ADMISSIBLE_STRESS) {
        estimate->caveats |= 1U << CAVEAT_ESTIMATOR;
    }
    if (TABLE[name].knowledge == DISTANCE_ONLY) {
        /* |2 stress(u) + error|^2, with the error orthogonal to the solution. */
        estimate->norm += estimate->bulk;
    }
    estimate->stress_free =
        estimate->norm + estimate_total(estimate) <= STRESS_FREE * estimate->scale;
    if (!isfinite(estimate_total(estimate)) || !isfinite(estimate->norm) ||
        !isfinite(estimate->potential)) {
        return error_fail(
            error, ERROR_NOT_CONVERGED,
            "the solution overflowed; check the units of the lengths, moduli and loads");
    }
    return true;
}

/* Runs an estimator on a copy of what it would change. */
static bool compare_one(enum job_estimator name, const struct solution *solution,
                        struct estimate *estimate, struct error *error)
{
    const struct space *space = &solution->space;
    size_t stress_count = (size_t)space->mesh->cell_count * space->cell_size;
    struct estimate trial = *estimate;
    trial.pool = (struct pool){0};
    bool ok = (POOL_ARRAY(&trial.pool, trial.cell_bulk, space->mesh->cell_count) &&
               POOL_ARRAY(&trial.pool, trial.cell_stress, stress_count)) ||
              error_no_memory(error);
    if (ok) {
        memcpy(trial.cell_stress, estimate->cell_stress, stress_count * sizeof(tensor));
        ok = run_one(name, solution, &trial, error);
        estimate->compared[name] = estimate_relative(&trial, estimate_total(&trial));
    }
    pool_release(&trial.pool);
    return ok;
}

bool estimators_run(const struct solution *solution, struct estimate *estimate, struct error *error)
{
    const struct job_method *method = &solution->space.job->method;
    for (int i = 0; i < method->compare_count; i++) {
        if (method->compare[i] != method->estimator &&
            !compare_one(method->compare[i], solution, estimate, error)) {
            return false;
        }
    }
    if (!run_one(method->estimator, solution, estimate, error)) {
        return false;
    }
    estimate->compared[method->estimator] = estimate_relative(estimate, estimate_total(estimate));
    return true;
}
