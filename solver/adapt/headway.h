/* The fraction of a job that is done, as told to whoever waits. Each step is given a stretch of it
 * beforehand, and moves along that with its phases. It never falls, and never reaches 1. */
#ifndef ABUT_ADAPT_HEADWAY_H
#define ABUT_ADAPT_HEADWAY_H

#include "adapt/loop.h"
#include "base/watch.h"

enum headway_phase {
    HEADWAY_MESH,
    HEADWAY_SOLVE,
    HEADWAY_ESTIMATE
};

struct headway {
    const struct loop_options *options; /* borrowed */
    int step;
    enum headway_phase phase;
    double from; /* the step's stretch */
    double to;
    double fraction;
};

/* Begins a step, with its mesh, once this share of the way to the target is behind. */
void headway_step(struct headway *headway, int step, double reached);

/* The share of the way that will be behind after this step; 0 if that is not known. */
void headway_expect(struct headway *headway, double share);

/* Begins a phase. The watch, which borrows the headway, takes the progress within it. */
struct watch headway_phase(struct headway *headway, enum headway_phase phase);

#endif
