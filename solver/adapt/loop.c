#include "adapt/loop.h"

#include "adapt/adaptation.h"
#include "adapt/first_mesh.h"
#include "adapt/refine.h"
#include "base/clock.h"
#include "geometry/collision.h"
#include "solve/solvers.h"
#include "solve/warm_start.h"

/* Times that the ends of a contact are refined in search of balance. */
enum {
    END_REFINEMENTS = 8
};

/* Refining is wasted while more than this share of e is the solver's (Louf, Pelle and Combe, 2001,
 * section 7.3). */
static const double UNCONVERGED_SHARE = 0.2;

struct loop {
    const struct job *job;
    const struct loop_options *options;
    struct shape *shape;
    const struct adaptation_method *method;
    struct adaptation adaptation;
    int tightenings; /* of the solver; they carry over to later meshes */
    struct pace pace;
    struct loop_step step;
    double mesh_started;

    struct mesh *mesh;
    struct solution solution;
    struct estimate estimate;
    struct peaks peaks; /* in the estimate's pool */
    struct warm_start previous;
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
            .deadline = loop->pace.deadline,
            .tightenings = loop->tightenings,
            .memory = loop->options->memory -
                      estimate_bytes(job->dim, job->degree, loop->mesh->cell_count),
        };
        if (solution_compute(&loop->solution, job, loop->shape, loop->mesh, &options, error)) {
            return true;
        }
        if (!loop->solution.coarse_contact || attempt == END_REFINEMENTS) {
            return false;
        }
        struct size_field field;
        struct mesh *finer = NULL;
        bool ok = size_field_refine_contact_ends(&field, &loop->solution, error) &&
                  refine_bisect(&field, job->limits.max_elements, &finer, error);
        pool_release(&field.pool);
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
    if (!peaks_find(&loop->peaks, &loop->estimate.pool, &loop->solution, &loop->estimate)) {
        return error_no_memory(error);
    }
    factor_release(&loop->solution.factor);

    step->error = estimate_relative(&loop->estimate, estimate_total(&loop->estimate));
    step->solve_seconds += solved - meshed;
    step->estimate_seconds += clock_seconds() - solved;
    step->mesh_seconds =
        clock_seconds() - loop->mesh_started - step->solve_seconds - step->estimate_seconds;
    return true;
}

static bool should_solve_further(const struct loop *loop)
{
    const struct job *job = loop->job;
    bool would_refine = (job->target_accuracy > 0 || job->method.elements > 0) &&
                        loop->step.error > job->target_accuracy;
    return would_refine && job->method.solve_further && !loop->solution.exhausted &&
           solvers_can_tighten(&job->method, loop->tightenings) &&
           clock_seconds() < loop->pace.deadline &&
           loop->solution.unconverged > pow(UNCONVERGED_SHARE, 2) * estimate_total(&loop->estimate);
}

/* Replaces the mesh by the next one, or sets the reason why there is none. */
static bool adapt(struct loop *loop, enum loop_stop *stop, struct error *error)
{
    loop->mesh_started = clock_seconds();
    announce(loop, "mesh");
    pool_release(&loop->previous.pool);
    if (!warm_start_store(&loop->previous, &loop->solution, error)) {
        return false;
    }
    struct mesh *mesh = NULL;
    bool ok = loop->method->next(&loop->adaptation, &mesh, stop, error);
    if (mesh) {
        adopt_mesh(loop, mesh);
    }
    return ok;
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
    loop->adaptation = (struct adaptation){
        .job = loop->job, .shape = loop->shape, .pace = &loop->pace, .step = step};
    while (*stop == LOOP_RUNNING) {
        if (!solve_and_estimate(loop, error)) {
            return settle_failure(loop, stop, error);
        }
        if (should_solve_further(loop)) {
            loop->tightenings++;
            drop_solution(loop);
            continue;
        }
        *stop = loop->method->judge(&loop->adaptation);
        if (!options->on_step(options->context, step, error)) {
            return false;
        }
        step->index++;
        step->solve_seconds = 0;
        step->estimate_seconds = 0;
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
        .method = adaptation_find(job),
        .pace = pace_start(job, options->seconds),
        .mesh_started = clock_seconds(),
    };
    loop.step.solution = &loop.solution;
    loop.step.estimate = &loop.estimate;
    loop.step.peaks = &loop.peaks;
    *stop = LOOP_RUNNING;
    announce(&loop, "mesh");
    bool coarsened = false;
    bool ok = shape_create(job, &loop.shape, error) &&
              first_mesh(job, loop.shape, &loop.mesh, &coarsened, error) &&
              collision_check(job, loop.shape, loop.mesh, error) && run_steps(&loop, stop, error);
    *stop = coarsened && *stop == LOOP_SINGLE_SOLVE ? LOOP_MAX_ELEMENTS : *stop;
    adopt_mesh(&loop, NULL);
    pool_release(&loop.previous.pool);
    shape_destroy(loop.shape);
    return ok;
}
