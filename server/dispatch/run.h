/* One attempt at a job, from its claim to the record of its end. */
#ifndef ABUT_DISPATCH_RUN_H
#define ABUT_DISPATCH_RUN_H

#include "common/process.h"
#include "dispatch/progress.h"
#include "store/queue.h"

/* A result or failure document in the job's folder outweighs any of these. */
enum run_end {
    RUN_ALIVE,
    RUN_EXITED,      /* a crash, unless it left a document */
    RUN_INTERRUPTED, /* through no fault of the job, which runs again */
    RUN_OUT_OF_TIME,
    RUN_OUT_OF_MEMORY,
    RUN_CANCELLED,
};

struct run {
    struct run *next;
    struct queue_ticket ticket;
    char folder[PATH_MAX];
    struct progress progress;
    bool unwanted; /* the job was cancelled or deleted: the launcher must stop the worker */
    enum run_end end;
    char how[1200]; /* completes "the worker ..." */

    struct {
        struct process process;
        double deadline;
        enum run_end killed_for;
        int64_t log_bytes;
    } local;
    struct {
        int64_t progress_offset;
        bool blameless; /* if Slurm does not know the job, that is not counted as a crash */
        double give_up; /* the verdict waits until then, for late files or before a retry */
        enum run_end verdict;
    } slurm;
};

/* Where the worker is to stop by itself, with its best result: a little under the hard caps. */
struct run_allowance {
    double seconds;
    int64_t memory; /* 0: none */
};

struct run_allowance run_allowance(const struct settings *settings);

/* The caller destroys the result. */
struct run *run_create(const struct store *store, const struct queue_ticket *ticket);
void run_destroy(struct run *run);

/* Appends to the job's log. A log is not worth failing for. */
void run_log(const struct store *store, const struct run *run, const char *bytes, size_t size);

/* Records how a run that has ended leaves its job. *state is the job's new state, or RECORD_STATES
 * if it had been cancelled or deleted. On failure, try again later. */
bool run_conclude(struct store *store, struct run *run, enum record_state *state,
                  struct error *error);

#endif
