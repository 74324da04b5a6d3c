#include "solve/settle.h"

#include <string.h>

#include "contact/nodal.h"
#include "solve/admissible.h"
#include "solve/motions.h"

/* A traction acts a little away from its node, so the balance of moments is posed anew. */
static bool rebuild_traction(struct solution *solution, struct pool *pool,
                             struct condensed *problem, struct error *error)
{
    struct motions motions;
    double *unused = NULL;
    return (POOL_ARRAY(pool, unused, problem->size) || error_no_memory(error)) &&
           nodal_rebuild(&solution->mortar, &solution->pairing, solution->forces, error) &&
           motions_balance(&motions, pool, solution, problem, unused, error);
}

/* Adds the energy of the forces outside the cones. admissible_misfit gives them a node's
 * compliance, which is far too little when they spread over many nodes. */
static bool add_excess_energy(struct solution *solution, struct pool *pool,
                              const struct condensed *problem)
{
    double *excess = NULL;
    double *response = NULL;
    if (!POOL_ARRAY(pool, excess, problem->size) || !POOL_ARRAY(pool, response, problem->size)) {
        return false;
    }
    for (const struct cone *cone = problem->cones; cone < problem->cones + problem->cone_count;
         cone++) {
        double clipped[3] = {0};
        double slope[3][3];
        cone_project(cone, &solution->forces[cone->first], 0, clipped, slope);
        for (int i = 0; i < cone->size; i++) {
            excess[cone->first + i] = solution->forces[cone->first + i] - clipped[i];
        }
    }
    condensed_add_response(problem, excess, NULL, response);
    for (int i = 0; i < problem->size; i++) {
        solution->unconverged += excess[i] * response[i];
    }
    return true;
}

bool settle_forces(struct solution *solution, struct pool *pool, struct condensed *problem,
                   vec *applied, struct error *error)
{
    const struct space *space = &solution->space;
    const struct job_method *method = &space->job->method;
    bool nodal = method->discretisation == JOB_DISCRETISATION_NODAL;
    solution->solved_forces = solution->forces;
    solution->equilibrium = solution->displacement;
    if (method->solver != JOB_SOLVER_NEWTON) {
        solution->unconverged = admissible_misfit(problem, solution->forces, solution->gaps);
        if (!add_excess_energy(solution, pool, problem)) {
            return error_no_memory(error);
        }
    } else if (!nodal) {
        return true;
    }
    if (!POOL_ARRAY(&solution->pool, solution->solved_forces, problem->size) ||
        !POOL_ARRAY(&solution->pool, solution->equilibrium, space->node_count)) {
        return error_no_memory(error);
    }
    memcpy(solution->solved_forces, solution->forces, (size_t)problem->size * sizeof(double));
    if ((nodal && !rebuild_traction(solution, pool, problem, error)) ||
        !admissible_restore(problem, solution->forces, solution->gaps, error)) {
        return false;
    }
    for (index_t node = 0; node < space->node_count; node++) {
        solution->equilibrium[node] = solution->displacement[node];
        applied[node] = vec_scale(-1, applied[node]);
    }
    mortar_add_forces(&solution->mortar, solution->forces, applied);
    return factor_solve(&solution->factor, applied, solution->equilibrium, error);
}
