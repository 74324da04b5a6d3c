/* Reading what the store knows of jobs. */
#ifndef ABUT_STORE_RECORDS_H
#define ABUT_STORE_RECORDS_H

#include <jansson.h>

#include "store/store.h"

enum record_state {
    RECORD_QUEUED,
    RECORD_RUNNING,
    RECORD_SUCCEEDED,
    RECORD_FAILED,
    RECORD_CANCELLED,
    RECORD_STATES,
};

enum {
    RECORD_NAME_SIZE = 257,
};

/* Times are milliseconds since 1970, or 0. record_release frees the JSON. */
struct record {
    int64_t serial; /* from 1, in the order of submission; 0: there is no such job */
    char id[STORE_ID_SIZE];
    char owner[STORE_USER_SIZE];
    char name[RECORD_NAME_SIZE];
    enum record_state state;
    int64_t created;
    int64_t started;
    int64_t finished;
    int attempts;
    int crashes;
    int threads;
    int64_t bytes;
    json_t *labels;
    json_t *outcome; /* the summary of a job that succeeded, the error of one that failed */
    int step_count;  /* recorded once its worker has ended */
    json_t *steps;   /* NULL in a list */
};

/* NULL lets any job through. */
struct record_filter {
    const char *owner;
    const char *state;
    const char *label; /* KEY or KEY=VALUE; either may itself hold `=` */
    int64_t before;    /* serial */
    int limit;
};

struct record_usage {
    int64_t jobs[RECORD_STATES];
    int64_t bytes;
};

const char *record_state_name(enum record_state state);

/* RECORD_STATES for an unknown name. */
enum record_state record_state_named(const char *name);

bool record_find(struct store *store, const char *id, struct record *record, struct error *error);

/* Newest first. `records` has room for filter->limit; release *count of them, on failure too. */
bool record_list(struct store *store, const struct record_filter *filter, struct record *records,
                 int *count, struct error *error);

void record_release(struct record *record);

/* Of one owner, or of all for NULL. */
bool record_usage(struct store *store, const char *owner, struct record_usage *usage,
                  struct error *error);

/* The same, within a transaction. */
struct record_usage record_tally(struct database *database, const char *owner);

#endif
