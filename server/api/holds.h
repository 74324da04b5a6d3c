/* Requests that occupy their connection for long. They are capped, in all and for each user, so
 * that quick requests and other users always find room. */
#ifndef ABUT_API_HOLDS_H
#define ABUT_API_HOLDS_H

#include <pthread.h>
#include <sys/queue.h>

#include "common/settings.h"

enum hold_kind {
    HOLD_NONE,
    HOLD_WAIT,   /* a long poll, or a file being rendered */
    HOLD_UPLOAD, /* a body large enough to be spooled to disk */
};

/* The caller owns it and its text, and keeps them until holds_release. */
struct hold {
    LIST_ENTRY(hold) link;
    enum hold_kind kind;
    const char *user;
    const char *job; /* the id that it waits for, or NULL */
    int bell;        /* with `job`: an eventfd, written when the job ends */
};

struct holds {
    const struct settings *settings;
    pthread_mutex_t lock;
    LIST_HEAD(, hold) list;
};

/* False, leaving the kind HOLD_NONE, at a cap. */
bool holds_take(struct holds *holds, struct hold *hold);

/* Accepts a hold of the kind HOLD_NONE. */
void holds_release(struct holds *holds, struct hold *hold);

void holds_ring(struct holds *holds, const char *job);

#endif
