/* Coulomb's problem as a sequence of Tresca's, each with the friction limit that the last one's
 * pressure gives (Louf, Pelle and Combe, 2001, sections 4.2 and 7.4). */
#include <math.h>
#include <string.h>

#include "base/pool.h"
#include "solve/admissible.h"
#include "solve/newton.h"
#include "solve/solvers.h"

/* A friction limit that no force reaches. */
static const double UNLIMITED = 1e100;
static const double LEAST_SHARE = 1.0 / 16;

struct fixed_point {
    struct pool pool;
    const struct condensed *problem;
    struct contact_iterate *iterate;
    double tolerance;
    struct condensed tresca;
    double *forces; /* the iterate's, made admissible: limits from them can balance the loads */
    double *gaps;
    double *hint;
    double *coulomb; /* each cone's friction times pressure, relaxed */
    bool *stuck;
    bool *released; /* it slipped under a limit lowered to its shear */
    double share;   /* of the change in that limit which a round takes */
    double last_change;
};

static bool solve_tresca(struct fixed_point *state, bool *solved, struct error *error)
{
    const struct condensed *problem = state->problem;
    struct contact_iterate *iterate = state->iterate;
    if (!newton_attempt(&state->tresca, iterate, solved, error)) {
        return false;
    }
    condensed_trial(problem, iterate, state->hint);
    iterate->hint = state->hint;
    condensed_gaps(problem, iterate->forces, iterate->motions, state->gaps);
    memcpy(state->forces, iterate->forces, (size_t)problem->size * sizeof *state->forces);
    return admissible_restore(problem, state->forces, state->gaps, error);
}

/* A multiplier sticks if its shear is inside Coulomb's cone and its slip is under the tolerance. */
static void find_stuck(struct fixed_point *state)
{
    const struct condensed *problem = state->problem;
    const double *forces = state->iterate->forces;
    double reach = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        reach = fmax(reach, admissible_tangential(cone, state->gaps) +
                                fabs(forces[cone->first]) / cone->stiffness);
    }
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        bool was_stuck = state->stuck[c];
        state->stuck[c] = admissible_tangential(cone, state->gaps) <= state->tolerance * reach &&
                          admissible_tangential(cone, forces) <
                              (1 - state->tolerance) * cone->friction * forces[cone->first];
        state->released[c] |= was_stuck && !state->stuck[c];
    }
}

static bool shear_holds_a_body(const struct condensed *problem, const struct cone *cone)
{
    for (int k = 0; k < problem->motion_count; k++) {
        const double *column = &problem->motion_gaps[(size_t)k * problem->size];
        if (admissible_tangential(cone, column) > 1e-9 * fabs(column[cone->first])) {
            return true;
        }
    }
    return false;
}

/* Sets the next limits, and returns their largest change as a traction, over the largest limit.
 *
 * As in the paper, a stuck multiplier's limit is its present shear. Not so where friction holds a
 * floating body, which would then be on the point of sliding, nor for a second time, as it
 * could stick and slip by turns for ever. */
static double update_limits(struct fixed_point *state)
{
    const struct condensed *problem = state->problem;
    double coulomb_change = 0;
    double change = 0;
    double largest = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        if (cone->friction == 0) {
            continue;
        }
        double step = cone->friction * state->forces[cone->first] - state->coulomb[c];
        state->coulomb[c] += state->share * step;
        double limit = state->coulomb[c];
        if (state->stuck[c] && !state->released[c] && !shear_holds_a_body(problem, cone)) {
            limit = fmin(limit, admissible_tangential(cone, state->forces));
        }
        struct cone *given = &state->tresca.cones[c];
        coulomb_change = fmax(coulomb_change, fabs(step) / cone->mass);
        change = fmax(change, fabs(limit - given->limit) / cone->mass);
        largest = fmax(largest, fmax(state->coulomb[c], given->limit) / cone->mass);
        given->friction = 0;
        given->limit = limit;
    }
    /* With much friction the plain iteration swings. */
    if (coulomb_change > 0.95 * state->last_change) {
        state->share = fmax(0.7 * state->share, LEAST_SHARE);
    } else {
        state->share = fmin(1.1 * state->share, 1);
    }
    state->last_change = coulomb_change > 0 ? coulomb_change : INFINITY;
    return largest > 0 ? fmax(change, coulomb_change) / largest : 0;
}

/* A slight slip inside the cone costs e^2 in proportion to it. Forbidding it costs only its square.
 */
static bool enforce_sticking(struct fixed_point *state, struct error *error)
{
    bool any = false;
    for (int c = 0; c < state->problem->cone_count; c++) {
        if (state->stuck[c]) {
            state->tresca.cones[c].limit = UNLIMITED;
            any = true;
        }
    }
    bool solved = false;
    return !any || solve_tresca(state, &solved, error);
}

static bool run(struct fixed_point *state, const struct job_method *method, struct error *error)
{
    struct contact_iterate *iterate = state->iterate;
    update_limits(state);
    state->last_change = INFINITY;
    int round = 0;
    iterate->exhausted = true;
    for (bool solved = true; solved && solver_goes_on(method, iterate, round);) {
        if (!solve_tresca(state, &solved, error)) {
            return false;
        }
        if (solved) {
            round++;
            find_stuck(state);
            iterate->exhausted = update_limits(state) > state->tolerance;
        }
    }
    if (round == 0) {
        return error_fail(error, ERROR_NOT_CONVERGED,
                          "the fixed point's first problem did not converge; use the solver "
                          "\"newton\"");
    }
    bool ok = !method->closing_pass || enforce_sticking(state, error);
    iterate->iterations = round;
    return ok;
}

bool solver_fixed_point(const struct condensed *problem, const struct job_method *method,
                        struct contact_iterate *iterate, struct error *error)
{
    struct fixed_point state = {.problem = problem,
                                .iterate = iterate,
                                .tolerance = method->tolerance,
                                .tresca = *problem,
                                .share = 1,
                                .last_change = INFINITY};
    POOL_ARRAY(&state.pool, state.tresca.cones, problem->cone_count);
    POOL_ARRAY(&state.pool, state.coulomb, problem->cone_count);
    POOL_ARRAY(&state.pool, state.stuck, problem->cone_count);
    POOL_ARRAY(&state.pool, state.released, problem->cone_count);
    POOL_ARRAY(&state.pool, state.forces, problem->size);
    POOL_ARRAY(&state.pool, state.gaps, problem->size);
    POOL_ARRAY(&state.pool, state.hint, problem->size);
    bool ok = !state.pool.failed || error_no_memory(error);
    if (ok) {
        memcpy(state.tresca.cones, problem->cones,
               (size_t)problem->cone_count * sizeof *problem->cones);
        memcpy(state.forces, iterate->forces, (size_t)problem->size * sizeof *state.forces);
        ok = run(&state, method, error);
    }
    iterate->hint = NULL;
    pool_release(&state.pool);
    return ok;
}
