/* The thread that gives queued jobs to workers and records how they end. */
#ifndef ABUT_DISPATCH_DISPATCH_H
#define ABUT_DISPATCH_DISPATCH_H

#include "dispatch/progress.h"
#include "store/records.h"

struct dispatch;

struct dispatch_figures {
    int workers;                    /* busy */
    int threads;                    /* given to them */
    int64_t endings[RECORD_STATES]; /* runs, by the state in which they left their jobs */
};

/* Told, on the dispatcher's thread, that a job has ended. */
typedef void dispatch_listener(void *context, const char *id);

/* First settles the jobs that an earlier daemon left running. The caller stops the result. */
struct dispatch *dispatch_start(struct store *store, dispatch_listener *listener, void *context,
                                struct error *error);

/* Local jobs go back to the queue; those under Slurm run on. Accepts NULL. */
void dispatch_stop(struct dispatch *dispatch);

/* A job was queued. */
void dispatch_wake(struct dispatch *dispatch);

/* A job was cancelled or deleted: stops the workers that are no longer wanted. */
void dispatch_review(struct dispatch *dispatch);

/* False if the job has no worker. Otherwise the caller owns view->steps. */
bool dispatch_progress(struct dispatch *dispatch, const char *id, struct progress_view *view);

struct dispatch_figures dispatch_figures(struct dispatch *dispatch);

/* Whether the thread has been round its loop lately. */
bool dispatch_is_alive(struct dispatch *dispatch);

#endif
