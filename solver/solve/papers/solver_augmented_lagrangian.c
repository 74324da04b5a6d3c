/* The augmented Lagrangian method (Buscaglia and others, 2001, appendix): penalised problems, each
 * with its springs preloaded by the forces of the one before. */
#include <math.h>

#include "base/pool.h"
#include "solve/admissible.h"
#include "solve/solvers.h"

/* The paper's fall in the penalty from one problem to the next. */
static const double SHRINKAGE = 2.0 / 3;

bool solver_augmented_lagrangian(const struct condensed *problem, const struct job_method *method,
                                 struct contact_iterate *iterate, struct error *error)
{
    struct pool scratch = {0};
    double *gaps = NULL;
    double *hint = NULL;
    bool ok =
        (POOL_ARRAY(&scratch, gaps, problem->size) && POOL_ARRAY(&scratch, hint, problem->size)) ||
        error_no_memory(error);
    int round = 0;
    iterate->exhausted = true;
    for (; ok && solver_goes_on(method, iterate, round); round++) {
        ok = solver_penalised(problem, method->penalty * pow(SHRINKAGE, round),
                              round > 0 ? iterate->forces : NULL, iterate, error);
        condensed_gaps(problem, iterate->forces, iterate->motions, gaps);
        iterate->exhausted =
            admissible_residual(problem, iterate->forces, gaps) > method->tolerance;
        condensed_trial(problem, iterate, hint);
        iterate->hint = hint;
    }
    iterate->iterations = round;
    iterate->hint = NULL;
    pool_release(&scratch);
    return ok;
}
