#include "result/journal.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alarm.h"
#include "base/clock.h"
#include "base/file.h"
#include "result/result.h"

/* A step that is no better than an earlier one is announced only once a better one follows, so that
 * the last step of a job is always its best. */
struct journal {
    const struct job *job;
    const struct journal_options *options;
    double started;

    pthread_mutex_t lock; /* over the rest, the folder and the progress lines */
    enum loop_stop stop;  /* as the last step had it */
    json_t *steps;
    size_t announced;
    json_t *description; /* of the best step */
};

/* Takes the event. Progress is a courtesy: a reader that has gone does not fail the job. */
static void report(const struct journal *journal, json_t *event)
{
    if (event && json_dumpf(event, journal->options->progress, JSON_REAL_PRECISION(9)) == 0) {
        (void)fputc('\n', journal->options->progress);
        (void)fflush(journal->options->progress);
    }
    json_decref(event);
}

static void report_phase(void *context, int step, const char *phase, double fraction)
{
    struct journal *journal = context;
    pthread_mutex_lock(&journal->lock);
    report(journal, json_pack("{ss si ss sf}", "event", "phase", "step", step, "phase", phase,
                              "fraction", fraction));
    pthread_mutex_unlock(&journal->lock);
}

static bool save_snapshot(const char *folder, const struct snapshot *snapshot, struct error *error)
{
    char path[PATH_MAX];
    return file_path(path, error, "%s/steps", folder) && file_make_folder(path, error) &&
           file_path(path, error, "%s/steps/%d", folder, snapshot->step) &&
           file_make_folder(path, error) &&
           file_path(path, error, "%s/steps/%d/step.bin", folder, snapshot->step) &&
           snapshot_save(snapshot, path, error);
}

static void announce_steps(struct journal *journal)
{
    for (; journal->announced < json_array_size(journal->steps); journal->announced++) {
        json_t *event = json_pack("{ss si}", "event", "step", "step", (int)journal->announced);
        json_object_update(event, json_array_get(journal->steps, journal->announced));
        report(journal, event);
    }
}

static bool record_step(void *context, const struct loop_step *step, struct error *error)
{
    struct journal *journal = context;
    double started = clock_seconds();
    struct snapshot snapshot;
    json_t *description = NULL;
    bool ok = fields_snapshot(&snapshot, step, error) &&
              result_describe(step, &snapshot, &description, error);
    pthread_mutex_lock(&journal->lock);
    ok = ok && save_snapshot(journal->options->folder, &snapshot, error) &&
         (json_array_append_new(journal->steps,
                                result_step_entry(step, clock_seconds() - started)) == 0 ||
          error_no_memory(error));
    journal->stop = ok ? step->stop : journal->stop;
    if (ok && step->best) {
        json_decref(journal->description);
        journal->description = json_incref(description);
        announce_steps(journal);
    }
    json_decref(description);
    pthread_mutex_unlock(&journal->lock);
    pool_release(&snapshot.pool);
    return ok;
}

static bool drop_unannounced(struct journal *journal, struct error *error)
{
    while (json_array_size(journal->steps) > journal->announced) {
        size_t last = json_array_size(journal->steps) - 1;
        char path[PATH_MAX];
        if (!file_path(path, error, "%s/steps/%zu/step.bin", journal->options->folder, last)) {
            return false;
        }
        unlink(path);
        *strrchr(path, '/') = '\0';
        rmdir(path);
        json_array_remove(journal->steps, last);
    }
    return true;
}

/* Takes the document. */
static bool write_result(const char *folder, json_t *document, struct error *error)
{
    char path[PATH_MAX];
    struct file_draft draft;
    bool ok = (document || error_no_memory(error)) &&
              file_path(path, error, "%s/result.json", folder) && file_begin(&draft, path, error);
    if (ok && json_dumpf(document, draft.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(15)) != 0 &&
        !ferror(draft.stream)) {
        file_abandon(&draft);
        ok = error_no_memory(error);
    }
    json_decref(document);
    if (ok) {
        (void)fputc('\n', draft.stream);
    }
    return ok && file_commit(&draft, error);
}

/* `cause` is as for result_assemble, and may be the same as `error`. */
static bool conclude(struct journal *journal, enum loop_stop stop, const struct error *cause,
                     struct error *error)
{
    return drop_unannounced(journal, error) &&
           write_result(journal->options->folder,
                        result_assemble(journal->job, journal->description, journal->steps, stop,
                                        cause, clock_seconds() - journal->started),
                        error);
}

/* Gmsh and CHOLMOD cannot be interrupted, so the job is ended from beside them. */
static void abandon_step(void *context)
{
    struct journal *journal = context;
    struct error error = {0};
    pthread_mutex_lock(&journal->lock);
    if (journal->description && journal->stop == LOOP_RUNNING) {
        journal->options->quit(journal->options,
                               conclude(journal, LOOP_MAX_SECONDS, &error, &error) ? NULL : &error);
    }
    pthread_mutex_unlock(&journal->lock);
}

bool journal_solve(const struct job *job, const struct journal_options *options,
                   struct error *error)
{
    struct journal journal = {
        .job = job,
        .options = options,
        .started = clock_seconds(),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .steps = json_array(),
    };
    struct loop_options loop_options = {
        .memory = options->memory,
        .seconds = options->seconds,
        .context = &journal,
        .on_phase = report_phase,
        .on_step = record_step,
    };
    struct alarm alarm = {
        .time = loop_cutoff(job, options->seconds), .ring = abandon_step, .context = &journal};
    enum loop_stop stop = LOOP_RUNNING;
    bool ok = (alarm_start(&alarm) || error_no_memory(error)) &&
              loop_run(job, &loop_options, &stop, error);
    alarm_cancel(&alarm);
    ok = ok && conclude(&journal, stop, error, error);
    json_decref(journal.description);
    json_decref(journal.steps);
    return ok;
}

bool journal_fail(const char *folder, const struct error *failure, struct error *error)
{
    return write_result(folder, result_failure(failure), error);
}
