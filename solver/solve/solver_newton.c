/* The default solver: Newton's method, and a fixed point to bring it near if it fails alone. */
#include <math.h>
#include <string.h>

#include "base/pool.h"
#include "solve/newton.h"
#include "solve/solvers.h"

enum {
    ROUND_MAX = 200
};

/* Moves each given limit half way to Coulomb's, and returns the relative change. */
static double update_limits(const struct condensed *problem, struct cone *given,
                            const double *forces, double share)
{
    double change = 0;
    double size = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double limit = cone->limit + cone->friction * forces[cone->first];
        change += pow(limit - given[c].limit, 2) / cone->ratio;
        size += limit * limit / cone->ratio;
        given[c].friction = 0;
        given[c].limit += share * (limit - given[c].limit);
    }
    return size > 0 ? sqrt(change / size) : 0;
}

/* Problems with a given friction limit are convex. A fixed point on that limit (Louf, Pelle and
 * Combe, 2001) brings the iterate near enough for Newton's method to finish Coulomb's problem. */
static bool approach(const struct condensed *problem, struct contact_iterate *iterate,
                     bool *converged, struct error *error)
{
    struct pool scratch = {0};
    struct condensed tresca = *problem;
    double *hint = NULL;
    bool ok = (POOL_ARRAY(&scratch, tresca.cones, problem->cone_count) &&
               POOL_ARRAY(&scratch, hint, problem->size)) ||
              error_no_memory(error);
    if (ok) {
        memcpy(tresca.cones, problem->cones, (size_t)problem->cone_count * sizeof *tresca.cones);
        update_limits(problem, tresca.cones, iterate->forces, 1);
    }
    double near = 0.03;
    bool solved = true;
    for (int round = 0; ok && solved && !*converged && round < ROUND_MAX; round++) {
        ok = newton_attempt(&tresca, iterate, &solved, error);
        condensed_trial(problem, iterate, hint);
        iterate->hint = hint;
        double change = update_limits(problem, tresca.cones, iterate->forces, 0.5);
        if (ok && solved && (change < near || round % 40 == 39)) {
            ok = newton_attempt(problem, iterate, converged, error);
            near = 0.03 * change;
        }
    }
    iterate->hint = NULL;
    pool_release(&scratch);
    return ok;
}

bool solver_newton(const struct condensed *problem, const struct job_method *method,
                   struct contact_iterate *iterate, struct error *error)
{
    (void)method;
    bool converged = false;
    if (!newton_attempt(problem, iterate, &converged, error)) {
        return false;
    }
    if (!converged && condensed_is_convex(problem)) {
        return error_fail(error, ERROR_NOT_CONVERGED,
                          "round-off stopped the contact iteration. A body may be at the very "
                          "limit of tipping or of its friction limit, or too slender or too soft "
                          "beside the others; support it, or model a shorter part of it");
    }
    if (!converged && !approach(problem, iterate, &converged, error)) {
        return false;
    }
    return converged ||
           error_fail(error, ERROR_NOT_CONVERGED,
                      "the contact iteration did not converge. A body may be at the very limit of "
                      "sliding or tipping, or jammed between supports and contacts; support it, "
                      "or lower the friction");
}
