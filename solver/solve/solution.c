#include "solve/solution.h"

#include "base/memory.h"
#include "contact/nodal.h"
#include "solve/compliance.h"
#include "solve/motions.h"
#include "solve/settle.h"
#include "solve/solvers.h"
#include "solve/warm_start.h"

/* A contact whose every node is held across it has no unknown to stop an overlap. */
static bool check_room_to_yield(const struct solution *solution, struct error *error)
{
    const struct mortar *mortar = &solution->mortar;
    for (index_t i = 0; i < mortar->multiplier_count;) {
        int contact = mortar->multipliers[i].contact;
        bool yields = false;
        bool overlaps = false;
        for (; i < mortar->multiplier_count && mortar->multipliers[i].contact == contact; i++) {
            struct contact_point point;
            vec slip;
            yields |= mortar->multipliers[i].has_pressure;
            piece_point(&solution->pairing, &solution->pairing.pieces[mortar->multipliers[i].piece],
                        basis_centroid(solution->space.dim - 1), &point);
            overlaps |= contact_point_gap(&point, solution->displacement, &slip) <
                        -1e-12 * solution->space.extent;
        }
        if (overlaps && !yields) {
            return error_fail(error, ERROR_INVALID_JOB,
                              "/contacts/%d: supports hold the sides of contact \"%s\" inside each "
                              "other. Prescribe the "
                              "displacement on another boundary, or drop the contact",
                              contact, solution->space.job->contacts[contact].name);
        }
    }
    return true;
}

static bool discretise(struct solution *solution, const struct job *job, const struct shape *shape,
                       const struct mesh *mesh, struct error *error)
{
    struct space *space = &solution->space;
    if (!space_create(space, job, shape, mesh, error) ||
        !supports_create(&solution->supports, space, error) ||
        !pairing_create(&solution->pairing, space, error) ||
        !loads_create(&solution->loads, space, error) ||
        !rigid_create(&solution->rigid, space, &solution->supports, error) ||
        !stiffness_create(&solution->stiffness, space, error) ||
        !mortar_create(&solution->mortar, &solution->pairing, &solution->supports,
                       &solution->stiffness, error)) {
        return false;
    }
    if (job->method.discretisation == JOB_DISCRETISATION_NODAL &&
        !nodal_impose(&solution->mortar, &solution->pairing, error)) {
        return false;
    }
    POOL_ARRAY(&solution->pool, solution->displacement, space->node_count);
    POOL_ARRAY(&solution->pool, solution->forces, solution->mortar.unknown_count);
    POOL_ARRAY(&solution->pool, solution->gaps, solution->mortar.unknown_count);
    POOL_ARRAY(&solution->pool, solution->loose_bodies, job->body_count);
    if (solution->pool.failed) {
        return error_no_memory(error);
    }
    for (index_t node = 0; node < space->node_count; node++) {
        solution->displacement[node] = supports_frame(&solution->supports, node)->displacement;
    }
    return check_room_to_yield(solution, error);
}

bool solution_list_cones(const struct solution *solution, struct pool *pool,
                         struct condensed *problem, struct error *error)
{
    const struct mortar *mortar = &solution->mortar;
    problem->size = mortar->unknown_count;
    if (!POOL_ARRAY(pool, problem->cones, mortar->multiplier_count)) {
        return error_no_memory(error);
    }
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        const struct multiplier *multiplier = &mortar->multipliers[i];
        const struct job_contact *contact = &solution->space.job->contacts[multiplier->contact];
        if (multiplier_size(multiplier) > 0) {
            problem->cones[problem->cone_count++] = (struct cone){
                .first = multiplier->first,
                .size = multiplier_size(multiplier),
                .has_pressure = multiplier->has_pressure,
                .friction = contact->friction,
                .limit = contact->friction_limit * multiplier->mass,
                .mass = multiplier->mass,
                .position = solution->space.points[multiplier->node],
                .ratio = multiplier_ratio(multiplier),
                .stiffness = multiplier->stiffness,
            };
        }
    }
    return true;
}

static bool factorise(struct solution *solution, struct pool *pool, double memory,
                      enum compliance_form *form, struct watch *watch, struct error *error)
{
    const struct space *space = &solution->space;
    unsigned char *trailing = NULL;
    if (!POOL_ARRAY(pool, trailing, space->node_count) ||
        !compliance_plan(&solution->mortar, space, &solution->supports, form, trailing)) {
        return error_no_memory(error);
    }
    if (!factor_plan(&solution->factor, space, &solution->supports, &solution->rigid,
                     &solution->stiffness, trailing, error)) {
        return false;
    }
    double needed = solution->factor.bytes +
                    compliance_bytes(&solution->mortar, &solution->factor, *form) +
                    solvers_bytes(&space->job->method, solution->mortar.unknown_count,
                                  solution->rigid.mode_count);
    if (needed > memory - memory_in_use()) {
        memory_trim();
    }
    memory -= memory_in_use();
    if (needed > memory) {
        return error_fail(
            error, ERROR_OUT_OF_MEMORY,
            "solving for %d unknowns, %d of them in contact, needs %.0f MB, and %.0f MB "
            "is free; use a coarser mesh or smaller contact sides",
            solution->factor.size, solution->mortar.unknown_count, needed / 1e6,
            fmax(memory, 0) / 1e6);
    }
    watch_stage(watch, 0.45);
    return factor_compute(&solution->factor, watch, error);
}

static void measure_gaps(const struct solution *solution, double *gaps)
{
    for (int row = 0; row < solution->mortar.unknown_count; row++) {
        gaps[row] = solution->mortar.offsets[row] +
                    mortar_row_apply(&solution->mortar, row, solution->displacement);
    }
}

/* The displacement without contact forces, and from it q. */
static bool condense(struct solution *solution, struct pool *pool, vec *nodal,
                     struct condensed *problem, struct error *error)
{
    const struct space *space = &solution->space;
    double *drift = NULL;
    POOL_ARRAY(pool, drift, solution->rigid.mode_count);
    POOL_ARRAY(pool, problem->free_gaps, problem->size);
    if (pool->failed) {
        return error_no_memory(error);
    }

    for (index_t node = 0; node < space->node_count; node++) {
        nodal[node] =
            vec_sub(vec_add(solution->loads.external[node], solution->loads.thermal[node]),
                    stiffness_row_apply(&solution->stiffness, node, solution->displacement));
    }
    if (!factor_solve(&solution->factor, nodal, solution->displacement, error)) {
        return false;
    }
    /* So that a body which contact leaves alone stays put, wherever its pins are. */
    rigid_project(&solution->rigid, space, solution->displacement, true, drift);
    for (int k = 0; k < solution->rigid.mode_count; k++) {
        drift[k] = -drift[k];
    }
    rigid_add(&solution->rigid, space, drift, solution->displacement);
    measure_gaps(solution, problem->free_gaps);
    return true;
}

static bool solve(struct solution *solution, struct pool *pool,
                  const struct solution_options *options, struct watch *watch, struct error *error)
{
    const struct job_method *method = &solution->space.job->method;
    struct condensed problem = {0};
    struct motions motions = {0};
    struct contact_iterate iterate = {
        .forces = solution->forces, .deadline = options->deadline, .watch = watch};
    enum compliance_form form = options->form;
    vec *free_forces = NULL;
    vec *contact_forces = NULL;
    double *hint = NULL;
    POOL_ARRAY(pool, free_forces, solution->space.node_count);
    POOL_ARRAY(pool, contact_forces, solution->space.node_count);
    POOL_ARRAY(pool, hint, solution->mortar.unknown_count);
    POOL_ARRAY(pool, iterate.motions, solution->rigid.mode_count);
    if (pool->failed) {
        return error_no_memory(error);
    }
    if (!solution_list_cones(solution, pool, &problem, error) ||
        !motions_balance(&motions, pool, solution, &problem, solution->forces, error) ||
        !watch_allows(watch, 0, error) ||
        !factorise(solution, pool, options->memory, &form, watch, error)) {
        return false;
    }
    watch_stage(watch, 0.55);
    if (!condense(solution, pool, free_forces, &problem, error) ||
        !compliance_create(&problem.compliance, pool, &solution->mortar, &solution->factor, form,
                           watch, error)) {
        return false;
    }
    if (options->previous) {
        warm_start_recall(options->previous, solution, hint);
        iterate.hint = hint;
    }
    watch_stage(watch, 1);
    if (!solvers_run(&problem, method, options->tightenings, &iterate, error)) {
        return false;
    }
    solution->iterations = iterate.iterations;
    solution->exhausted = iterate.exhausted;
    mortar_add_forces(&solution->mortar, solution->forces, contact_forces);
    if (!factor_solve(&solution->factor, contact_forces, solution->displacement, error) ||
        !motions_apply(&motions, solution, iterate.motions, error)) {
        return false;
    }
    measure_gaps(solution, solution->gaps);
    return settle_forces(solution, pool, &problem, contact_forces, error);
}

bool solution_compute(struct solution *solution, const struct job *job, const struct shape *shape,
                      const struct mesh *mesh, const struct solution_options *options,
                      struct error *error)
{
    *solution = (struct solution){0};
    struct pool scratch = {0};
    struct watch watch = options->watch;
    watch_stage(&watch, 0.1);
    bool ok = discretise(solution, job, shape, mesh, error);
    if (ok) {
        watch_stage(&watch, 0.15);
        ok = solve(solution, &scratch, options, &watch, error);
    }
    watch_advance(&watch, ok);
    pool_release(&scratch);
    return ok;
}

void solution_release(struct solution *solution)
{
    factor_release(&solution->factor);
    pool_release(&solution->mortar.pool);
    pool_release(&solution->pairing.pool);
    pool_release(&solution->stiffness.pool);
    pool_release(&solution->rigid.pool);
    pool_release(&solution->loads.pool);
    pool_release(&solution->supports.pool);
    pool_release(&solution->space.pool);
    pool_release(&solution->pool);
    *solution = (struct solution){0};
}
