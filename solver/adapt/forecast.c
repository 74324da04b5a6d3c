#include "adapt/forecast.h"

#include "base/clock.h"
#include "solve/compliance.h"

/* A job ends within a tenth past its limit, plus a second. Part of that is kept for starting the
 * process, writing the result and exiting. */
static const double GRACE_SHARE = 0.05;
static const double GRACE_SECONDS = 0.15;

/* Predictions are rough, so a step is planned to use only this share of what is left. */
static const double TIME_SHARE = 0.8;
static const double MEMORY_SHARE = 0.9;

/* By dimension, the powers of the count with which a solve's time and a factor's size grow. */
static const double SOLVE_POWER[4] = {[2] = 1.2, [3] = 1.5};
static const double FACTOR_POWER[4] = {[2] = 1.1, [3] = 1.3};

/* Grading a solid's mesh moves its cells into the contacts, which makes the solve about this much
 * slower for the same count. */
static const double GRADING = 3;

/* After a mesh is abandoned, the next has at most this share of its cells. */
static const double RETREAT = 0.7;

struct forecast forecast_start(const struct job *job, double seconds)
{
    seconds = fmin(seconds, job->limits.max_seconds);
    double deadline = clock_seconds() + seconds;
    return (struct forecast){
        .job = job,
        .deadline = deadline,
        .cutoff = deadline + GRACE_SHARE * seconds + GRACE_SECONDS,
        .memory = INFINITY,
        .ceiling = {job->limits.max_elements, LOOP_MAX_ELEMENTS},
    };
}

void forecast_weigh(struct cost *cost, const struct solution *solution)
{
    const struct space *space = &solution->space;
    double blocks = (double)solution->stiffness.row_start[space->node_count];
    cost->factor_bytes = solution->factor.bytes;
    /* The stiffness is held twice: by blocks, and as the triangle that is factored. */
    cost->other_bytes =
        17.0 * space->dim * space->dim * blocks +
        compliance_bytes(&solution->mortar, &solution->factor, COMPLIANCE_IMPLICIT) +
        estimate_bytes(space->dim, space->degree, space->mesh->cell_count);
}

/* The g at which linear g + steep g^power is the allowance. Newton's method from above. */
static double growth_within(double allowance, double linear, double steep, double power)
{
    if (allowance <= 0 || isinf(allowance)) {
        return fmax(allowance, 0);
    }
    double growth = fmin(allowance / linear, pow(allowance / steep, 1 / power));
    for (int round = 0; round < 6 && isfinite(growth); round++) {
        double slope = steep * pow(growth, power - 1);
        growth -= ((linear + slope) * growth - allowance) / (linear + power * slope);
    }
    return growth;
}

static struct room tighter(struct room room, double count, enum loop_stop cap)
{
    return count < room.count ? (struct room){count, cap} : room;
}

struct room forecast_room(const struct forecast *forecast, double now)
{
    const struct cost *last = &forecast->last;
    int dim = forecast->job->dim;
    double solve = last->solve_seconds * (last->before_grading && dim == 3 ? GRADING : 1);
    double in_time =
        growth_within(TIME_SHARE * (forecast->deadline - now),
                      last->mesh_seconds + last->closing_seconds, solve, SOLVE_POWER[dim]);
    double in_memory = growth_within(MEMORY_SHARE * forecast->memory, last->other_bytes,
                                     last->factor_bytes, FACTOR_POWER[dim]);
    struct room room = tighter(forecast->ceiling, in_time * last->count, LOOP_MAX_SECONDS);
    return tighter(room, in_memory * last->count, LOOP_MEMORY);
}

double forecast_closing_seconds(const struct forecast *forecast, double count)
{
    return forecast->last.count > 0 ? forecast->last.closing_seconds * count / forecast->last.count
                                    : 0;
}

void forecast_abandon(struct forecast *forecast, double count, enum loop_stop cap)
{
    forecast->ceiling = (struct room){RETREAT * fmin(count, forecast->ceiling.count), cap};
}
