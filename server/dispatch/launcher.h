/* A way of running workers. Only the dispatcher's thread calls its operations. */
#ifndef ABUT_DISPATCH_LAUNCHER_H
#define ABUT_DISPATCH_LAUNCHER_H

#include "dispatch/run.h"

struct launcher {
    const char *name;
    /* Workers run on other machines: they use none of the daemon's cores, and outlive it. */
    bool remote;

    /* Returns the launcher's own state, or NULL. */
    void *(*open)(struct store *store, struct error *error);

    /* Starts a worker, or ends the run. */
    void (*start)(void *state, struct run *run);

    /* Remote launchers only: takes over a run that an earlier daemon started. */
    void (*adopt)(void *state, struct run *run);

    /* Waits for news or for `wake` to be readable, a second at most and not at all if `hurry`. Then
     * feeds the runs' progress, stops those unwanted or over a cap, and marks those that ended. */
    void (*watch)(void *state, struct run *runs, int wake, bool hurry);

    /* Frees the state. Workers that are not remote are killed, and their runs end. */
    void (*close)(void *state, struct run *runs);
};

extern const struct launcher launcher_local;
extern const struct launcher launcher_slurm;

#endif
