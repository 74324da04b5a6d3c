#include "adapt/loop.h"


#include "adapt/pace.h"
#include "adapt/refine.h"
#include "adapt/singular.h"
#include "base/clock.h"
#include "contact/memory.h"
#include "mesh/overlap.h"

/* Times that the ends of a contact are refined in search of balance. */
enum {
    END_REFINEMENTS = 4
};

struct loop {
    const struct job *job;
    const struct loop_options *options;
    struct shape *shape;
    bool bisects;
    struct pace pace;
    struct loop_step step;
    double mesh_started;

    struct mesh *mesh;
    struct solution solution;
    struct estimate estimate;
    struct contact_memory previous;
};

static void announce(const struct loop *loop, const char *phase)
{
    loop->options->on_phase(loop->options->context, loop->step.index, phase,
                            pace_fraction(&loop->pace));
}

static void drop_solution(struct loop *loop)
{
    pool_release(&loop->estimate.pool);
    solution_release(&loop->solution);
}

/* Remeshing can fail on awkward geometry, and then bisection goes on from the last good mesh. */
static bool make_mesh(struct loop *loop, const struct sizing *sizing, struct mesh **mesh,
                      struct error *error)
{
    if (!loop->bisects && refine_remesh(loop->shape, sizing, mesh, error)) {
        return true;
    }
    if (!loop->bisects && error->code != ERROR_MESHING_FAILED) {
        return false;
    }
    return refine_bisect(sizing, loop->job->limits.max_elements, mesh, error);
}

static void adopt_mesh(struct loop *loop, struct mesh *mesh)
{
    drop_solution(loop);
    mesh_destroy(loop->mesh);
    loop->mesh = mesh;
}

static bool solve(struct loop *loop, struct error *error)
{
    const struct job *job = loop->job;
    for (int attempt = 0;; attempt++) {
        struct solution_options options = {
            .previous = loop->step.index > 0 ? &loop->previous : NULL,
            .memory = loop->options->memory -
                      estimate_bytes(job->dim, job->degree, loop->mesh->cell_count),
        };
        if (solution_compute(&loop->solution, job, loop->shape, loop->mesh, &options, error)) {
            return true;
        }
        if (!loop->solution.coarse_contact || attempt == END_REFINEMENTS) {
            return false;
        }
        struct sizing sizing;
        struct mesh *finer = NULL;
        bool ok = sizing_refine_contact_ends(&sizing, &loop->solution, error) &&
                  refine_bisect(&sizing, job->limits.max_elements, &finer, error);
        pool_release(&sizing.pool);
        if (!ok) {
            return false;
        }
        adopt_mesh(loop, finer);
    }
}

static bool solve_and_estimate(struct loop *loop, struct error *error)
{
    struct loop_step *step = &loop->step;
    double meshed = clock_seconds();
    announce(loop, "solve");
    if (!solve(loop, error)) {
        return false;
    }
    double solved = clock_seconds();
    announce(loop, "estimate");
    if (!estimate_compute(&loop->estimate, &loop->solution, error)) {
        return false;
    }
    double *exponents = NULL;
    if (!POOL_ARRAY(&loop->estimate.pool, exponents, loop->mesh->node_count) ||
        !singular_exponents(&loop->solution, &loop->estimate, exponents)) {
        return error_no_memory(error);
    }
    factor_release(&loop->solution.factor);
    step->exponents = exponents;
    step->error = estimate_relative(&loop->estimate, estimate_total(&loop->estimate));
    step->mesh_seconds = meshed - loop->mesh_started;
    step->solve_seconds = solved - meshed;
    step->estimate_seconds = clock_seconds() - solved;
    return true;
}

/* Replaces the mesh by the next one, or sets the reason why there is none. */
static bool adapt(struct loop *loop, enum loop_stop *stop, struct error *error)
{
    loop->mesh_started = clock_seconds();
    announce(loop, "mesh");
    pool_release(&loop->previous.pool);
    if (!contact_memory_store(&loop->previous, &loop->solution, error)) {
        return false;
    }
    struct sizing_goal goal = pace_goal(&loop->pace, !loop->bisects);
    for (;;) {
        struct sizing sizing;
        struct mesh *mesh = NULL;
        bool ok = sizing_plan(&sizing, &loop->solution, &loop->estimate, loop->step.exponents, goal,
                              error);
        if (ok) {
            *stop = pace_judge_plan(&loop->pace, &sizing, goal);
            ok = *stop != LOOP_RUNNING || make_mesh(loop, &sizing, &mesh, error);
        }
        pool_release(&sizing.pool);
        if (!ok || !mesh) {
            return ok;
        }
        if (pace_accepts_mesh(&loop->pace, mesh->cell_count, &goal, stop)) {
            adopt_mesh(loop, mesh);
            return true;
        }
        mesh_destroy(mesh);
        if (*stop != LOOP_RUNNING) {
            return true;
        }
    }
}

static bool has_imported_body(const struct job *job)
{
    for (int i = 0; i < job->body_count; i++) {
        if (job->bodies[i].geometry.kind == JOB_MESH) {
            return true;
        }
    }
    return false;
}

/* A step that fails for want of memory or of a mesh, after one that succeeded, only ends the run.
 */
static bool settle_failure(const struct loop *loop, enum loop_stop *stop, const struct error *error)
{
    *stop = error->code == ERROR_OUT_OF_MEMORY ? LOOP_MEMORY : LOOP_STAGNATION;
    return loop->step.index > 0 && error->code != ERROR_INVALID_JOB &&
           error->code != ERROR_NO_EQUILIBRIUM;
}

static bool run_steps(struct loop *loop, enum loop_stop *stop, struct error *error)
{
    const struct loop_options *options = loop->options;
    struct loop_step *step = &loop->step;
    while (*stop == LOOP_RUNNING) {
        if (!solve_and_estimate(loop, error)) {
            return settle_failure(loop, stop, error);
        }
        *stop = pace_record(&loop->pace, step);
        if (!options->on_step(options->context, step, error)) {
            return false;
        }
        step->index++;
        if (*stop == LOOP_RUNNING && !adapt(loop, stop, error)) {
            return settle_failure(loop, stop, error);
        }
    }
    error->code = ERROR_NONE;
    return true;
}

bool loop_run(const struct job *job, const struct loop_options *options, enum loop_stop *stop,
              struct error *error)
{
    struct loop loop = {
        .job = job,
        .options = options,
        .bisects = job->method.adaptation == JOB_ADAPTATION_BISECT || has_imported_body(job),
        .pace = pace_start(job, options->seconds),
        .mesh_started = clock_seconds(),
    };
    loop.step.solution = &loop.solution;
    loop.step.estimate = &loop.estimate;
    *stop = LOOP_RUNNING;
    announce(&loop, "mesh");
    bool ok = shape_create(job, &loop.shape, error) &&
              shape_mesh(loop.shape, NULL, NULL, &loop.mesh, error) &&
              shape_check_overlap(job, loop.shape, loop.mesh, error) &&
              run_steps(&loop, stop, error);
    adopt_mesh(&loop, NULL);
    pool_release(&loop.previous.pool);
    shape_destroy(loop.shape);
    return ok;
}
