/* The HTTP API (schema/openapi.json) and the web page.
 *
 * Each connection has a thread, so a handler may simply wait: for the disk, the parser, a renderer
 * or a job's end. The cap on connections bounds the threads, and holds.h bounds how many of them
 * one user can keep waiting. */
#ifndef ABUT_API_API_H
#define ABUT_API_API_H

#include <semaphore.h>
#include <stdatomic.h>

#include "api/holds.h"
#include "api/peers.h"
#include "dispatch/dispatch.h"

struct api {
    const struct settings *settings;
    struct store *store;
    struct dispatch *dispatch;
    struct MHD_Daemon *http;
    char *certificate;
    char *key;
    struct peers peers;
    struct holds holds;
    int stop; /* readable once the daemon is stopping */

    /* Turns at work that takes much memory. */
    sem_t small_parses;
    sem_t large_parses;
    sem_t conversions; /* of large stored jobs to plain JSON */
    sem_t renders;

    atomic_int requests_under_way;
    atomic_llong replies[6]; /* by the first digit of the status */
    atomic_llong submissions;
};

/* Makes the API ready to be told of jobs' ends. Release it on failure too. */
bool api_init(struct api *api, struct store *store, struct error *error);

/* Serves on a listening socket, which stays the caller's. */
bool api_start(struct api *api, struct dispatch *dispatch, int listener, struct error *error);

/* A dispatch_listener. */
void api_job_ended(void *api, const char *id);

/* Answers the long polls, gives other requests a moment to finish, and closes every connection. */
void api_stop(struct api *api);

void api_release(struct api *api);

#endif
