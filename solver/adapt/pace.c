#include "adapt/pace.h"

/* The last step aims this far under the target; a miss costs a whole step, the margin only a part.
 */
static const double MARGIN = 0.95;
/* While a contact zone is far smaller than its cells, e swamps the norm too, and the relative error
 * stays near 1 however fast e falls. It does that for ever on a stress-free solution, hence the
 * bound on the mesh. */
static const double SATURATED = 0.7;
static const double SMALL_MESH = 50000;
/* The room in time and memory is a forecast with a margin, and meshing again costs time too. */
static const double OVERSIZE = 1.15;
/* Before giving up: steps in a row without gain, meshes for one step, and steps for peaks alone. */
enum {
    PATIENCE = 4,
    MESH_ATTEMPTS = 6,
    PEAK_STEPS = 8
};

struct pace pace_start(const struct job *job)
{
    return (struct pace){
        .job = job,
        .best_error = INFINITY,
        .error_bias = 1,
        .count_bias = 1,
    };
}

static double fraction_at(const struct pace *pace, double error)
{
    double target = pace->job->target_accuracy;
    if (target <= 0 || pace->first_error <= target) {
        return 0;
    }
    return fmin(log(pace->first_error / error) / log(pace->first_error / target), 1);
}

double pace_fraction(const struct pace *pace)
{
    return fraction_at(pace, pace->best_error);
}

double pace_planned_fraction(const struct pace *pace)
{
    return pace->planned_error > 0 ? fraction_at(pace, pace->planned_error * pace->error_bias) : 0;
}

static double clamp(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

static bool presses(const struct solution *solution)
{
    for (int i = 0; i < solution->mortar.unknown_count; i++) {
        if (solution->forces[i] != 0) {
            return true;
        }
    }
    return false;
}

enum loop_stop pace_record(struct pace *pace, struct loop_step *step)
{
    const struct job *job = pace->job;
    pace->first_error = pace->count == 0 ? step->error : pace->first_error;
    bool gained = step->error < 0.97 * pace->best_error || step->error < 0.9 * pace->error;
    double squared = estimate_total(step->estimate);
    gained |= step->error > SATURATED && squared < 0.7 * pace->squared &&
              pace->count < SMALL_MESH && presses(step->solution);
    pace->squared = squared;
    bool met = step->error <= job->target_accuracy;
    pace->peak_steps += met;
    pace->idle_steps = gained || met ? 0 : pace->idle_steps + 1;
    pace->misses += pace->aims_at_target && !met;
    step->best = met || step->error < pace->best_error;
    pace->best_error = fmin(pace->best_error, step->error);
    pace->error = step->error;
    pace->count = step->solution->space.mesh->cell_count;
    if (pace->planned_count > 0) {
        /* Much of a miss is chance, and a short last stride misses less than a long one. */
        double miss = pace->error / pace->planned_error;
        double least = job->dim == 3 ? 0.9 : 0.95; /* solids come out finer than planned */
        pace->error_bias = clamp(pow(miss, pace->aims_at_target ? 0.5 : 0.7), least, 1.2);
        pace->count_bias = clamp(pace->count / pace->planned_count, 0.7, 2);
    }
    if (job->target_accuracy <= 0) {
        return LOOP_SINGLE_SOLVE;
    }
    if (met && (step->peaks->resolved || !job->method.resolve_peaks)) {
        return LOOP_TARGET;
    }
    if (step->index + 1 >= job->limits.max_steps) {
        return LOOP_MAX_STEPS;
    }
    return pace->idle_steps >= PATIENCE || pace->peak_steps > PEAK_STEPS ? LOOP_STAGNATION
                                                                         : LOOP_RUNNING;
}

struct size_field_goal pace_goal(struct pace *pace, struct room room, bool coarsen)
{
    const struct job *job = pace->job;
    /* Equal strides, none more than halving the sizes: further than that the prediction fails. */
    double distance = pace->error / job->target_accuracy;
    double strides = ceil(log(distance) / (job->degree * log(2)));
    pace->aims_at_target = strides <= 1;
    double aim = pace->error / pow(distance, 1 / fmax(strides, 1));
    if (pace->error > SATURATED && strides > 2) {
        aim = pace->error / 4;
    }
    if (pace->aims_at_target) {
        aim = job->target_accuracy *
              pow(MARGIN, job->degree * 2.0 / job->dim * (1 + 0.5 * pace->misses));
        /* A coarse solid has few cells across any feature, and its plan falls short. */
        aim *= job->dim == 3 ? fmax(1 - 2.5 / sqrt(pace->count), 0.85) : 1;
    }
    double allowed = 0.95 * room.count;
    pace->room = room;
    pace->cap = room.cap;
    /* A plan that needs far more cells than halving gives rests on an unresolved feature. */
    double trusted = pace->count * (pace->error > SATURATED ? 3 : ldexp(2, job->dim));
    if (job->dim == 3 && !pace->aims_at_target) {
        /* On a coarse solid the plan overrates what the edges need. A stride on the way gets no
         * more cells than a smooth solution would, and the next is planned from a better mesh. */
        trusted = fmin(trusted, pace->count * pow(pace->error / aim, 3.0 / job->degree));
    }
    if (trusted < allowed) {
        allowed = trusted;
        pace->cap = LOOP_RUNNING;
    }
    pace->rejected_meshes = 0;
    return (struct size_field_goal){
        .error = aim / pace->error_bias,
        .count = fmax(allowed / pace->count_bias, 1),
        .coarsen = coarsen,
    };
}

enum loop_stop pace_judge_plan(struct pace *pace, const struct size_field *field,
                               struct size_field_goal goal)
{
    pace->planned_error = field->error;
    pace->planned_count = field->count;
    if (field->stuck > fmax(pace->job->target_accuracy, 0.7 * pace->error)) {
        return LOOP_STAGNATION;
    }
    bool capped = field->count > 0.98 * goal.count;
    double expected = field->error * pace->error_bias;
    bool for_peaks = pace->error <= pace->job->target_accuracy;
    bool futile = for_peaks
                      ? !field->heeds_peaks || field->count < 1.2 * pace->count
                      : expected > 0.9 * pace->best_error && expected > pace->job->target_accuracy;
    capped |= for_peaks && !field->heeds_peaks;
    bool impossible = field->count > 1.1 * goal.count;
    return capped && (futile || impossible || pace->idle_steps > 0) ? pace->cap : LOOP_RUNNING;
}

bool pace_accepts_mesh(struct pace *pace, index_t cell_count, struct size_field_goal *goal,
                       enum loop_stop *stop)
{
    double limit = fmin(OVERSIZE * pace->room.count, pace->job->limits.max_elements);
    bool unchanged = !goal->coarsen && cell_count == (index_t)pace->count;
    if (cell_count <= limit && !unchanged) {
        return true;
    }
    if (unchanged) {
        goal->error *= 0.8;
    } else {
        pace->cap = pace->room.cap;
        goal->count = 0.9 * pace->planned_count * pace->room.count / cell_count;
    }
    if (++pace->rejected_meshes == MESH_ATTEMPTS) {
        *stop = unchanged && pace->count < 0.5 * limit ? LOOP_STAGNATION : pace->room.cap;
    }
    return false;
}
