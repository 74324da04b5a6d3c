/* The penalty method (Buscaglia and others, 2001, section 2): force = project(-w / compliance).
 * That is the exact contact law with the springs' compliance added to W's diagonal. */
#include "base/pool.h"
#include "solve/solvers.h"

bool solver_penalised(const struct condensed *problem, double penalty, const double *preload,
                      struct contact_iterate *iterate, struct error *error)
{
    struct pool scratch = {0};
    struct condensed sprung = *problem;
    double *diagonal = NULL;
    if (!POOL_ARRAY(&scratch, sprung.free_gaps, problem->size) ||
        !POOL_ARRAY(&scratch, diagonal, problem->size)) {
        pool_release(&scratch);
        return error_no_memory(error);
    }
    /* W is too large to copy, so it is changed and put back. */
    size_t stride = (size_t)problem->size + 1;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double compliance = penalty / cone->stiffness;
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            diagonal[i] = sprung.compliance[i * stride];
            sprung.compliance[i * stride] += compliance;
            sprung.free_gaps[i] = problem->free_gaps[i] - (preload ? compliance * preload[i] : 0);
        }
    }
    bool ok = solver_newton(&sprung, NULL, iterate, error);
    for (int i = 0; i < problem->size; i++) {
        sprung.compliance[i * stride] = diagonal[i];
    }
    pool_release(&scratch);
    return ok;
}

bool solver_penalty(const struct condensed *problem, const struct job_method *method,
                    struct contact_iterate *iterate, struct error *error)
{
    return solver_penalised(problem, method->penalty, NULL, iterate, error);
}
