/* What a worker has said of its progress (docs/worker.md). One thread feeds it; any may look. */
#ifndef ABUT_DISPATCH_PROGRESS_H
#define ABUT_DISPATCH_PROGRESS_H

#include <jansson.h>
#include <pthread.h>

struct progress_view {
    int step;
    char phase[16];
    double fraction;
    json_t *steps; /* the finished ones; an array whose entries never change */
};

struct progress {
    pthread_mutex_t lock;
    struct progress_view view;
    size_t length; /* of the unfinished line, which is dropped if it outgrows `line` */
    char line[4096];
};

void progress_init(struct progress *progress);
void progress_release(struct progress *progress);

/* Takes any piece of the worker's standard output. */
void progress_feed(struct progress *progress, const char *bytes, size_t size);

/* A copy. The caller owns its `steps`. */
struct progress_view progress_look(struct progress *progress);

#endif
