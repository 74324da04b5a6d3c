#include "solve/solvers.h"

#include <math.h>

#include "base/clock.h"
#include "solve/krylov.h"

/* The iteration error goes as the square root of the tolerance, so this cuts it about sixfold. */
static const double TIGHTENING = 0.03;
/* Round-off allows little less. */
static const double TIGHTEST = 1e-11;

static double tightened(const struct job_method *method, int tightenings)
{
    double given = method->solver == JOB_SOLVER_PENALTY ? method->penalty : method->tolerance;
    return given * pow(TIGHTENING, tightenings);
}

bool solvers_can_tighten(const struct job_method *method, int tightenings)
{
    return method->solver != JOB_SOLVER_NEWTON && tightened(method, tightenings + 1) >= TIGHTEST;
}

double solvers_bytes(const struct job_method *method, int size, int motion_count)
{
    double vectors = 400.0 * size;
    return vectors + (method->solver == JOB_SOLVER_FRANK_WOLFE ? 8.0 * size * size
                                                               : krylov_bytes(size, motion_count));
}

bool solver_goes_on(const struct job_method *method, const struct contact_iterate *iterate,
                    int done)
{
    bool late = done > 0 && iterate->deadline > 0 && clock_seconds() > iterate->deadline;
    return iterate->exhausted && done < method->max_iterations && !late &&
           condensed_keep_watch(iterate, done);
}

bool solvers_run(const struct condensed *problem, const struct job_method *method, int tightenings,
                 struct contact_iterate *iterate, struct error *error)
{
    static contact_solver *const table[] = {
        [JOB_SOLVER_NEWTON] = solver_newton,
        [JOB_SOLVER_FIXED_POINT] = solver_fixed_point,
        [JOB_SOLVER_AUGMENTED_LAGRANGIAN] = solver_augmented_lagrangian,
        [JOB_SOLVER_PENALTY] = solver_penalty,
        [JOB_SOLVER_UZAWA] = solver_uzawa,
        [JOB_SOLVER_FRANK_WOLFE] = solver_frank_wolfe,
    };
    struct job_method used = *method;
    *(method->solver == JOB_SOLVER_PENALTY ? &used.penalty : &used.tolerance) =
        tightened(method, tightenings);
    bool ok = problem->size == 0 || table[method->solver](problem, &used, iterate, error);
    /* A solver that was cut short may have failed in another way, or not at all. */
    return watch_allows(iterate->watch, 0, error) && ok;
}
