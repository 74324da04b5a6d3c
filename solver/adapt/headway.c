#include "adapt/headway.h"

/* Where the target stands. The rest is for a miss, and for refining the peaks. */
static const double AT_TARGET = 0.95;
/* A step of unknown gain covers this share of what is left. */
static const double LEAST_STRIDE = 0.1;

/* Each with its usual stretch of a large step. */
static const struct {
    const char *name;
    double from;
    double to;
} PHASES[] = {
    [HEADWAY_MESH] = {"mesh", 0, 0.1},
    [HEADWAY_SOLVE] = {"solve", 0.1, 0.75},
    [HEADWAY_ESTIMATE] = {"estimate", 0.75, 1},
};

static void advance(void *context, double share)
{
    struct headway *headway = context;
    double from = PHASES[headway->phase].from;
    double of_step = from + share * (PHASES[headway->phase].to - from);
    headway->fraction =
        fmax(headway->fraction, headway->from + of_step * (headway->to - headway->from));
    headway->options->on_phase(headway->options->context, headway->step,
                               PHASES[headway->phase].name, headway->fraction);
}

void headway_step(struct headway *headway, int step, double reached)
{
    headway->step = step;
    headway->from = fmax(headway->fraction, AT_TARGET * reached);
    headway_expect(headway, 0);
    headway_phase(headway, HEADWAY_MESH);
}

void headway_expect(struct headway *headway, double share)
{
    headway->to = fmax(AT_TARGET * share, headway->from + LEAST_STRIDE * (1 - headway->from));
}

struct watch headway_phase(struct headway *headway, enum headway_phase phase)
{
    headway->phase = phase;
    advance(headway, 0);
    return (struct watch){.on_progress = advance, .context = headway};
}
