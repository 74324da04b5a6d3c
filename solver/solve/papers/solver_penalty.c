/* The penalty method (Buscaglia and others, 2001, section 2): force = project(-w / compliance).
 * That is the exact contact law with the springs' compliance added to W's diagonal. */
#include "base/pool.h"
#include "solve/solvers.h"

bool solver_penalised(const struct condensed *problem, double penalty, const double *preload,
                      struct contact_iterate *iterate, struct error *error)
{
    struct pool scratch = {0};
    struct condensed sprung = *problem;
    if (!POOL_ARRAY(&scratch, sprung.free_gaps, problem->size) ||
        !POOL_ARRAY(&scratch, sprung.cones, problem->cone_count)) {
        pool_release(&scratch);
        return error_no_memory(error);
    }
    for (int c = 0; c < problem->cone_count; c++) {
        struct cone *cone = &sprung.cones[c];
        *cone = problem->cones[c];
        cone->spring = penalty / cone->stiffness;
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            sprung.free_gaps[i] = problem->free_gaps[i] - (preload ? cone->spring * preload[i] : 0);
        }
    }
    bool ok = solver_newton(&sprung, NULL, iterate, error);
    pool_release(&scratch);
    return ok;
}

bool solver_penalty(const struct condensed *problem, const struct job_method *method,
                    struct contact_iterate *iterate, struct error *error)
{
    return solver_penalised(problem, method->penalty, NULL, iterate, error);
}
