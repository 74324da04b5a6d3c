#include "dispatch/run.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/flags.h"
#include "common/log.h"
#include "common/text.h"
#include "store/folder.h"

struct run_allowance run_allowance(const struct settings *settings)
{
    return (struct run_allowance){0.9 * settings->worker_time, settings->worker_memory / 10 * 9};
}

struct run *run_create(const struct store *store, const struct queue_ticket *ticket)
{
    struct run *run = calloc(1, sizeof *run);
    if (run) {
        run->ticket = *ticket;
        store_job_path(store, ticket->id, "", run->folder);
        progress_init(&run->progress);
    }
    return run;
}

void run_destroy(struct run *run)
{
    progress_release(&run->progress);
    free(run);
}

void run_log(const struct store *store, const struct run *run, const char *bytes, size_t size)
{
    char path[PATH_MAX];
    store_job_path(store, run->ticket.id, "log", path);
    int log = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    if (log >= 0) {
        (void)!write(log, bytes, size);
        close(log);
    }
}

/* NULL if there is none, or it is no JSON object. */
static json_t *read_document(const struct store *store, const struct run *run)
{
    char path[PATH_MAX];
    store_job_path(store, run->ticket.id, "result.json", path);
    FILE *file = fopen(path, "rbe");
    json_t *document = file ? json_loadf(file, JSON_ALLOW_NUL, NULL) : NULL;
    if (file) {
        fclose(file);
    }
    if (!json_is_object(document)) {
        json_decref(document);
        return NULL;
    }
    return document;
}

/* A result without `flags` was never judged, so its summary has no `suspect`. */
static json_t *summarise(json_t *result)
{
    bool is_judged = json_is_array(json_object_get(result, "flags"));
    json_t *error = json_object_get(result, "error");
    return json_pack(
        "{s:O?, s:O?, s:O?, s:O?, s:o*}", "relative_error", json_object_get(error, "relative"),
        "guaranteed", json_object_get(error, "guaranteed"), "target_met",
        json_object_get(result, "target_met"), "stopped_by", json_object_get(result, "stopped_by"),
        "suspect", is_judged ? json_boolean(flags_any_suspect(result)) : NULL);
}

/* The state that a run without a result leaves, and why. `failure` may hold the worker's word. */
static enum record_state explain(const struct settings *settings, const struct run *run,
                                 int crashes, struct error *failure)
{
    if (failure->code != ERROR_NONE) {
        bool again = failure->code == ERROR_CRASHED && crashes + 1 < settings->max_crashes;
        return again ? RECORD_QUEUED : RECORD_FAILED;
    }
    switch (run->end) {
    case RUN_OUT_OF_TIME:
        error_set(failure, ERROR_TIMEOUT,
                  "the job was stopped at this server's time cap (worker_time, %g s); use a "
                  "coarser mesh, a looser target_accuracy or a lower limits.max_elements",
                  settings->worker_time);
        return RECORD_FAILED;
    case RUN_OUT_OF_MEMORY:
        error_set(failure, ERROR_OUT_OF_MEMORY,
                  "the job was stopped at this server's memory cap (worker_memory); use a coarser "
                  "mesh, a looser target_accuracy or a lower limits.max_elements");
        return RECORD_FAILED;
    case RUN_EXITED:
        error_set(failure, ERROR_CRASHED,
                  "the worker %s, and left no result; the job's log may say more", run->how);
        return crashes + 1 < settings->max_crashes ? RECORD_QUEUED : RECORD_FAILED;
    default:
        snprintf(failure->message, sizeof failure->message, "the worker %s", run->how);
        return run->end == RUN_CANCELLED ? RECORD_CANCELLED : RECORD_QUEUED;
    }
}

/* Returns whether the document is a failure. An unknown code counts as a crash. */
static bool read_failure(json_t *document, struct error *failure)
{
    const char *code = NULL;
    const char *message = "";
    if (json_unpack(document, "{s:{s:s, s?s}}", "error", "code", &code, "message", &message) != 0) {
        return false;
    }
    enum error_code known = ERROR_INVALID_JOB;
    while (known < ERROR_CRASHED && strcmp(code, error_code_name(known)) != 0) {
        known++;
    }
    error_set(failure, known, "%s", message);
    return true;
}

/* Leaves the folder as the next attempt must find it. */
static bool clear(const struct store *store, const struct run *run, struct error *error)
{
    const char *const names[] = {"result.json", "steps", "progress"};
    bool ok = true;
    for (size_t i = 0; ok && i < sizeof names / sizeof *names; i++) {
        char path[PATH_MAX];
        store_job_path(store, run->ticket.id, names[i], path);
        ok = folder_remove(path, error);
    }
    return ok;
}

static void announce(const struct run *run, enum record_state state, const struct error *failure)
{
    const char *id = run->ticket.id;
    if (state == RECORD_SUCCEEDED) {
        log_line(LOG_INFO, "job %s succeeded", id);
    } else if (state == RECORD_QUEUED) {
        log_line(LOG_WARNING, "job %s will run again: %s", id, failure->message);
    } else {
        log_line(failure->code == ERROR_CRASHED ? LOG_WARNING : LOG_INFO, "job %s %s: %s", id,
                 record_state_name(state), failure->message);
    }
}

/* `job` is the record as it stands, and `document` the worker's last word or NULL. */
static bool record_end(struct store *store, struct run *run, const struct record *job,
                       json_t *document, enum record_state *state, struct error *error)
{
    struct error failure = {0};
    struct queue_ending ending = {.state = RECORD_CANCELLED};
    json_t *steps = progress_look(&run->progress).steps;
    json_t *outcome = NULL;
    bool ok = true;
    if (job->state == RECORD_RUNNING && document && !read_failure(document, &failure)) {
        ending.state = RECORD_SUCCEEDED;
        outcome = summarise(document);
        json_array_clear(steps);
        json_array_extend(steps, json_object_get(document, "steps"));
        /* The worker may have died between its rename and its sync. */
        ok = folder_sync(run->folder, error);
    } else if (job->state == RECORD_RUNNING) {
        ending.state = explain(store->settings, run, job->crashes, &failure);
        ending.crashed = failure.code == ERROR_CRASHED;
        char note[sizeof failure.message + 32];
        int length = snprintf(note, sizeof note, "abutd: attempt %d: %s\n", run->ticket.attempt,
                              failure.message);
        run_log(store, run, note, (size_t)length);
    }
    if (ending.state == RECORD_FAILED) {
        outcome = json_pack("{s:s, s:o}", "code", error_code_name(failure.code), "message",
                            text_to_json(failure.message));
    } else if (ending.state == RECORD_QUEUED) {
        json_array_clear(steps);
        ok = clear(store, run, error);
    }
    folder_remove_drafts(run->folder);
    ending.outcome = outcome;
    ending.steps = steps;
    ending.bytes = folder_bytes(run->folder);
    bool changed = false;
    ok = ok && queue_conclude(store, run->ticket.id, &ending, &changed, error);
    *state = changed ? ending.state : RECORD_STATES;
    if (ok && changed) {
        announce(run, ending.state, &failure);
    }
    json_decref(outcome);
    json_decref(steps);
    return ok;
}

bool run_conclude(struct store *store, struct run *run, enum record_state *state,
                  struct error *error)
{
    struct record job;
    if (!record_find(store, run->ticket.id, &job, error)) {
        return false;
    }
    json_t *document = read_document(store, run);
    bool ok = record_end(store, run, &job, document, state, error);
    json_decref(document);
    record_release(&job);
    return ok;
}
