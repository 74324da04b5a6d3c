/* What the operator chooses, from the configuration file and the command line. Read-only once the
 * daemon has started. docs/operating.md describes each setting. */
#ifndef ABUT_COMMON_SETTINGS_H
#define ABUT_COMMON_SETTINGS_H

#include <stdint.h>

#include "base/error.h"
#include "base/pool.h"

/* Sizes are bytes and durations seconds. Text belongs to the pool, and is NULL when not set. */
struct settings {
    struct pool pool;
    const char *state_dir;
    const char *database;
    const char *data_dir;
    int64_t min_free_disk;
    double retention; /* 0: for ever */

    const char *listen;
    const char *tls_certificate;
    const char *tls_key;
    bool no_auth;
    int64_t max_request;
    int64_t parser_memory;
    int max_connections;
    double client_timeout;
    int user_queued_jobs;
    int64_t user_disk; /* 0: no cap */

    const char *launcher;
    const char *worker;
    const char *renderer;
    int workers;
    int cores;
    int standby_workers;
    int job_threads;
    int renders;
    int max_crashes;
    double worker_time;
    int64_t worker_memory; /* 0, under Slurm only: the cluster's default */
    const char *slurm_partition;
    const char *slurm_options;
    double slurm_poll;
};

/* The caller releases settings->pool. */
void settings_init(struct settings *settings);

bool settings_set(struct settings *settings, const char *key, const char *value,
                  struct error *error);

/* One `key = value`. */
bool settings_assign(struct settings *settings, const char *line, struct error *error);

bool settings_read_file(struct settings *settings, const char *path, struct error *error);

/* Fills in the defaults that depend on the machine or on other settings, makes paths absolute, and
 * checks that the settings agree. */
bool settings_complete(struct settings *settings, struct error *error);

#endif
