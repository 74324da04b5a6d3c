/* Taking a new job into the store. */
#ifndef ABUT_STORE_SUBMIT_H
#define ABUT_STORE_SUBMIT_H

#include <jansson.h>

#include "common/text.h"
#include "store/store.h"

enum submit_verdict {
    SUBMIT_NEW,
    SUBMIT_REPEATED,   /* this key came before with this body */
    SUBMIT_KEY_REUSED, /* ... with another */
    SUBMIT_QUEUE_FULL, /* user_queued_jobs */
    SUBMIT_OVER_QUOTA, /* user_disk */
};

/* The pointers are borrowed. */
struct submission {
    const char *owner;
    const char *body;
    size_t size;
    const char *key; /* the idempotency key, or NULL */

    /* Set by the functions below. */
    char sha256[TEXT_SHA256_SIZE];
    enum submit_verdict verdict;
    char id[STORE_ID_SIZE]; /* of a new or repeated job */
};

/* The verdict as things stand, found before the work of parsing. */
bool submit_check(struct store *store, struct submission *submission, struct error *error);

/* Follows a check that said SUBMIT_NEW. If the verdict is still that, the job is durably queued. */
bool submit_commit(struct store *store, struct submission *submission, const char *name,
                   const json_t *labels, struct error *error);

#endif
