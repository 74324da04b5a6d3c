/* Solve, estimate, adapt, until the target or a limit is reached. */
#ifndef ABUT_ADAPT_LOOP_H
#define ABUT_ADAPT_LOOP_H

#include "adapt/peaks/peaks.h"

enum loop_stop {
    LOOP_RUNNING,
    LOOP_TARGET,
    LOOP_SINGLE_SOLVE,
    LOOP_MAX_ELEMENTS,
    LOOP_MAX_STEPS,
    LOOP_MAX_SECONDS,
    LOOP_MEMORY,
    LOOP_STAGNATION,
};

/* One solved mesh; valid during the call that is given it. */
struct loop_step {
    int index;
    const struct solution *solution;
    const struct estimate *estimate;
    const struct peaks *peaks;
    double error;         /* relative */
    bool best;            /* it meets the target, or none has and no earlier error is smaller */
    double mesh_seconds;  /* the size field included */
    double solve_seconds; /* from the mesh to its solution */
    double estimate_seconds;
    enum loop_stop stop; /* LOOP_RUNNING if another step may follow */
    const char *excess;  /* why the mesh is over limits.max_elements, or NULL */
};

struct loop_options {
    double memory;  /* bytes for the whole process */
    double seconds; /* the job's own limit applies too */
    void *context;
    /* `fraction` rises toward 1 as the error nears the target, and within each phase. */
    void (*on_phase)(void *context, int step, const char *phase, double fraction);
    bool (*on_step)(void *context, const struct loop_step *step, struct error *error);
};

/* The time, by clock_seconds, at which a run that starts now must be given up if it has finished a
 * step. The loop plans to end before it, but cannot interrupt the mesher or a factorisation. */
double loop_cutoff(const struct job *job, double seconds);

/* Succeeds if some step did. When a later step's failure ended the run, that is left in *error;
 * otherwise its code is ERROR_NONE. */
bool loop_run(const struct job *job, const struct loop_options *options, enum loop_stop *stop,
              struct error *error);

#endif
