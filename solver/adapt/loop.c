#include "adapt/loop.h"

#include "adapt/adaptation.h"
#include "adapt/headway.h"
#include "adapt/refine.h"
#include "base/clock.h"
#include "base/memory.h"
#include "geometry/collision.h"
#include "solve/solvers.h"
#include "solve/warm_start.h"

enum {
    END_REFINEMENTS = 8, /* times that the ends of a contact are refined in search of balance */
    RETREATS = 5         /* meshes abandoned for a smaller one */
};

/* Refining is wasted while more than this share of e is the solver's (Louf, Pelle and Combe, 2001,
 * section 7.3). */
static const double UNCONVERGED_SHARE = 0.2;

/* A mesh and what is known on it. */
struct level {
    struct mesh *mesh;
    struct solution solution;
    struct estimate estimate;
    struct peaks peaks; /* in the estimate's pool */
    struct loop_step step;
    struct cost cost;
};

struct loop {
    const struct job *job;
    const struct loop_options *options;
    struct shape *shape;
    struct adaptation adaptation;
    struct pace pace;
    struct forecast forecast;
    struct headway headway;
    int tightenings; /* of the solver; they carry over to later meshes */
    int retreats;
    int finished; /* steps */
    double mesh_started;
    double setup_seconds; /* of the geometry, which only the first step pays */

    /* The last finished level is kept, to plan again from if the next is abandoned. */
    struct level levels[2];
    struct level *trial;
    struct level *last;
    struct warm_start previous;
};

static void drop_solution(struct level *level)
{
    pool_release(&level->estimate.pool);
    solution_release(&level->solution);
}

static void adopt_mesh(struct level *level, struct mesh *mesh)
{
    drop_solution(level);
    mesh_destroy(level->mesh);
    level->mesh = mesh;
}

static struct solution_options plan_solve(struct loop *loop)
{
    const struct job *job = loop->job;
    index_t count = loop->trial->mesh->cell_count;
    double closing = forecast_closing_seconds(&loop->forecast, count);
    struct solution_options options = {
        .previous = loop->finished > 0 ? &loop->previous : NULL,
        .deadline = loop->forecast.deadline - closing,
        .tightenings = loop->tightenings,
        .memory = loop->options->memory - estimate_bytes(job->dim, job->degree, count),
        .watch = headway_phase(&loop->headway, HEADWAY_SOLVE),
    };
    /* The first step is never abandoned: there would be no result. */
    options.watch.deadline = loop->finished > 0 ? fmax(loop->forecast.cutoff - closing, 1e-9) : 0;
    return options;
}

static bool solve(struct loop *loop, struct error *error)
{
    const struct job *job = loop->job;
    struct level *level = loop->trial;
    enum compliance_form form = COMPLIANCE_CHEAPER;
    for (int attempt = 0;; attempt++) {
        struct solution_options options = plan_solve(loop);
        options.form = form;
        if (solution_compute(&level->solution, job, loop->shape, level->mesh, &options, error)) {
            return true;
        }
        /* The form of W that takes less time may be what does not fit. */
        if (error->code == ERROR_OUT_OF_MEMORY && form == COMPLIANCE_CHEAPER &&
            level->solution.mortar.unknown_count > 0) {
            form = COMPLIANCE_IMPLICIT;
            drop_solution(level);
            continue;
        }
        if (!level->solution.coarse_contact || attempt >= END_REFINEMENTS) {
            return false;
        }
        struct size_field field;
        struct mesh *finer = NULL;
        bool ok = size_field_refine_contact_ends(&field, &level->solution, error) &&
                  refine_bisect(&field, job->limits.max_elements, &finer, error);
        pool_release(&field.pool);
        if (!ok) {
            return false;
        }
        adopt_mesh(level, finer);
    }
}

static bool solve_and_estimate(struct loop *loop, struct error *error)
{
    struct level *level = loop->trial;
    struct loop_step *step = &level->step;
    double meshed = clock_seconds();
    if (!solve(loop, error)) {
        return false;
    }
    double solved = clock_seconds();
    struct watch watch = headway_phase(&loop->headway, HEADWAY_ESTIMATE);
    if (!estimate_compute(&level->estimate, &level->solution, &watch, error)) {
        return false;
    }
    if (!peaks_find(&level->peaks, &level->estimate.pool, &level->solution, &level->estimate)) {
        return error_no_memory(error);
    }
    level->cost.count = level->mesh->cell_count;
    level->cost.solve_seconds = solved - meshed;
    level->cost.closing_seconds = clock_seconds() - solved;
    forecast_weigh(&level->cost, &level->solution);
    factor_release(&level->solution.factor);

    step->error = estimate_relative(&level->estimate, estimate_total(&level->estimate));
    step->solve_seconds += level->cost.solve_seconds;
    step->estimate_seconds += level->cost.closing_seconds;
    return true;
}

static bool should_solve_further(const struct loop *loop)
{
    const struct job *job = loop->job;
    const struct level *level = loop->trial;
    bool would_refine = (job->target_accuracy > 0 || job->method.elements > 0) &&
                        level->step.error > job->target_accuracy;
    double again = level->cost.solve_seconds + level->cost.closing_seconds;
    return would_refine && job->method.solve_further && !level->solution.exhausted &&
           solvers_can_tighten(&job->method, loop->tightenings) &&
           clock_seconds() + again < loop->forecast.deadline &&
           level->solution.unconverged >
               pow(UNCONVERGED_SHARE, 2) * estimate_total(&level->estimate);
}

static bool try_mesh(struct loop *loop, struct error *error)
{
    const struct job *job = loop->job;
    const struct first_mesh *first = &loop->adaptation.first;
    struct level *level = loop->trial;
    level->step = (struct loop_step){
        .index = loop->finished,
        .solution = &level->solution,
        .estimate = &level->estimate,
        .peaks = &level->peaks,
        .mesh_seconds = clock_seconds() - loop->mesh_started,
        .excess = first->excess[0] && level->mesh->cell_count > job->limits.max_elements
                      ? first->excess
                      : NULL,
    };
    level->cost.mesh_seconds =
        level->step.mesh_seconds - (loop->finished == 0 ? loop->setup_seconds : 0);
    bool only_one =
        job->target_accuracy <= 0 && job->method.elements == 0 && !first_mesh_stands_in(first);
    headway_expect(&loop->headway, only_one ? 1 : pace_planned_fraction(&loop->pace));
    while (solve_and_estimate(loop, error)) {
        if (!should_solve_further(loop)) {
            return true;
        }
        loop->tightenings++;
        drop_solution(level);
    }
    return false;
}

/* Judges the trial level, hands it out, and makes it the last. */
static bool finish_step(struct loop *loop, enum loop_stop *stop, struct error *error)
{
    struct level *level = loop->trial;
    struct adaptation *adaptation = &loop->adaptation;
    loop->trial = loop->last;
    loop->last = level;
    adopt_mesh(loop->trial, NULL);
    loop->finished++;
    loop->forecast.last = level->cost;
    adaptation->step = &level->step;
    *stop = adaptation->method->judge(adaptation);
    if (*stop == LOOP_SINGLE_SOLVE && adaptation->first.coarsened_by != LOOP_RUNNING) {
        *stop = adaptation->first.coarsened_by;
    }
    if (*stop == LOOP_RUNNING && clock_seconds() >= loop->forecast.deadline) {
        *stop = LOOP_MAX_SECONDS;
    }
    loop->forecast.last.before_grading = level->step.index == 0 && loop->job->contact_count > 0 &&
                                         adaptation->method != &adaptation_approach &&
                                         adaptation->method != &adaptation_uniform;
    level->step.stop = *stop;
    double started = clock_seconds();
    bool ok = loop->options->on_step(loop->options->context, &level->step, error);
    loop->forecast.last.closing_seconds += clock_seconds() - started;
    pool_release(&level->solution.stiffness.pool);
    return ok;
}

/* Gives the trial level the next mesh, or sets the reason why there is none. */
static bool adapt(struct loop *loop, enum loop_stop *stop, struct error *error)
{
    loop->mesh_started = clock_seconds();
    headway_step(&loop->headway, loop->finished, pace_fraction(&loop->pace));
    adopt_mesh(loop->trial, NULL);
    pool_release(&loop->previous.pool);
    return warm_start_store(&loop->previous, &loop->last->solution, error) &&
           loop->adaptation.method->next(&loop->adaptation, &loop->trial->mesh, stop, error);
}

static enum loop_stop stop_for(const struct error *error)
{
    if (error->code == ERROR_TIMEOUT) {
        return LOOP_MAX_SECONDS;
    }
    return error->code == ERROR_OUT_OF_MEMORY ? LOOP_MEMORY : LOOP_STAGNATION;
}

/* After a mesh proved too large for the time or the memory, makes ready for a smaller one. */
static bool retreat(struct loop *loop, const struct error *error)
{
    enum loop_stop cap = stop_for(error);
    if (loop->finished == 0 || cap == LOOP_STAGNATION || loop->retreats++ == RETREATS) {
        return false;
    }
    forecast_abandon(&loop->forecast, loop->trial->mesh->cell_count, cap);
    return true;
}

/* A step that fails for want of time, memory or a mesh, after one that succeeded, only ends the
 * run. */
static bool settle_failure(const struct loop *loop, enum loop_stop *stop, const struct error *error)
{
    *stop = stop_for(error);
    return loop->finished > 0 && error->code != ERROR_INVALID_JOB &&
           error->code != ERROR_NO_EQUILIBRIUM;
}

static bool run_steps(struct loop *loop, enum loop_stop *stop, struct error *error)
{
    while (*stop == LOOP_RUNNING) {
        if (try_mesh(loop, error)) {
            if (!finish_step(loop, stop, error)) {
                return false;
            }
        } else if (!retreat(loop, error)) {
            return settle_failure(loop, stop, error);
        }
        if (*stop == LOOP_RUNNING && !adapt(loop, stop, error)) {
            return settle_failure(loop, stop, error);
        }
    }
    error->code = ERROR_NONE;
    return true;
}

static bool start(struct loop *loop, struct error *error)
{
    const struct job *job = loop->job;
    struct adaptation *adaptation = &loop->adaptation;
    struct first_mesh *first = &adaptation->first;
    double seconds = loop->forecast.deadline - loop->mesh_started;
    headway_step(&loop->headway, 0, 0);
    if (!shape_create(job, &loop->shape, error)) {
        return false;
    }
    loop->setup_seconds = clock_seconds() - loop->mesh_started;
    loop->forecast.memory = loop->options->memory - memory_in_use();
    *adaptation = (struct adaptation){
        .job = job, .shape = loop->shape, .pace = &loop->pace, .forecast = &loop->forecast};
    if (!first_mesh_plan(first, job, loop->shape, error) ||
        !first_mesh_make(first, job, loop->shape, first_mesh_room(first, job, seconds),
                         &loop->trial->mesh, error)) {
        return false;
    }
    adaptation->method = first_mesh_stands_in(first) ? &adaptation_approach : adaptation_find(job);
    return collision_check(job, loop->shape, loop->trial->mesh, error);
}

double loop_cutoff(const struct job *job, double seconds)
{
    return forecast_start(job, seconds).cutoff;
}

bool loop_run(const struct job *job, const struct loop_options *options, enum loop_stop *stop,
              struct error *error)
{
    struct loop loop = {
        .job = job,
        .options = options,
        .pace = pace_start(job),
        .forecast = forecast_start(job, options->seconds),
        .headway = {.options = options},
        .mesh_started = clock_seconds(),
    };
    loop.trial = &loop.levels[0];
    loop.last = &loop.levels[1];
    *stop = LOOP_RUNNING;
    bool ok = start(&loop, error) && run_steps(&loop, stop, error);
    adopt_mesh(loop.trial, NULL);
    adopt_mesh(loop.last, NULL);
    pool_release(&loop.previous.pool);
    shape_destroy(loop.shape);
    return ok;
}
