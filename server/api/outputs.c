/* What a job has produced: its result, its log, and its steps' files. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "api/routes.h"
#include "api/status.h"
#include "common/process.h"
#include "common/text.h"
#include "store/folder.h"
#include "store/queue.h"

enum {
    RENDER_SECONDS = 600,
};

struct step_file {
    const char *name;
    const char *type;
    const char *gzipped; /* the name of the file that is sent instead, or NULL */
};

static const struct step_file step_files[] = {
    {"mesh.json", "application/json", NULL},
    {"mesh.msh", "application/octet-stream", NULL},
    {"fields.vtu", "application/xml", NULL},
    {"error.svg", "image/svg+xml", NULL},
    {"contact.csv", "text/csv; charset=utf-8", NULL},
    {"view.bin", "application/octet-stream", "view.bin.gz"},
    {"volume.bin", "application/octet-stream", "volume.bin.gz"},
};

enum {
    STEP_FILE_COUNT = sizeof step_files / sizeof *step_files,
};

void route_result(struct request *request)
{
    struct status status;
    if (!status_find(request, request->parts[0], &status)) {
        return;
    }
    const struct record *record = &status.record;
    char path[PATH_MAX];
    store_job_path(request->api->store, record->id, "result.json", path);
    if (record->state == RECORD_SUCCEEDED) {
        reply_job_file(request, "application/json", path);
    } else if (record->state == RECORD_FAILED) {
        reply_json(request, MHD_HTTP_OK, json_pack("{s:O}", "error", record->outcome));
    } else if (record->state == RECORD_CANCELLED) {
        reply_problem(request, MHD_HTTP_CONFLICT, NULL, "the job was cancelled, so has no result");
    } else {
        reply_problem(request, MHD_HTTP_CONFLICT, NULL,
                      "the job is still %s; /v1/jobs/%s?wait=60 waits for its end",
                      record_state_name(record->state), record->id);
    }
    status_release(&status);
}

void route_log(struct request *request)
{
    static const char type[] = "text/plain; charset=utf-8";
    struct status status;
    if (!status_find(request, request->parts[0], &status)) {
        return;
    }
    char path[PATH_MAX];
    store_job_path(request->api->store, status.record.id, "log", path);
    status_release(&status);
    if (access(path, F_OK) != 0 && errno == ENOENT) {
        reply_text(request, MHD_HTTP_OK, type, strdup(""));
    } else {
        reply_job_file(request, type, path);
    }
}

void route_steps(struct request *request)
{
    struct status status;
    if (!status_find(request, request->parts[0], &status)) {
        return;
    }
    size_t step = 0;
    json_t *entry = NULL;
    json_t *steps = json_deep_copy(status.record.steps); /* a running job's are shared */
    json_array_foreach (steps, step, entry) {
        json_t *files = json_object();
        for (int i = 0; i < STEP_FILE_COUNT; i++) {
            const char *name = step_files[i].name;
            json_object_set_new(
                files, name,
                json_sprintf("/v1/jobs/%s/steps/%zu/%s", status.record.id, step, name));
        }
        json_object_set_new(entry, "files", files);
    }
    reply_json(request, MHD_HTTP_OK, json_pack("{s:o}", "steps", steps));
    status_release(&status);
}

/* The step that the path names, or -1 having replied. */
static int64_t find_step(struct request *request)
{
    struct status status;
    if (!status_find(request, request->parts[0], &status)) {
        return -1;
    }
    int count = status.record.step_count;
    bool ended = status_has_ended(&status);
    status_release(&status);
    int64_t step = count - 1;
    if (strcmp(request->parts[1], "last") != 0 && !text_to_count(request->parts[1], &step)) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, NULL, "a step is a number from 0, or `last`");
    } else if (step < 0 || step >= count) {
        reply_problem(request, ended ? MHD_HTTP_NOT_FOUND : MHD_HTTP_CONFLICT, NULL,
                      "the job has %d finished steps%s, numbered from 0", count,
                      ended ? "" : " so far");
    }
    return request->status ? -1 : step;
}

/* In a scratch folder, so that a renderer that is killed leaves nothing in the job's. */
static bool render(struct api *api, const char *snapshot, const char *name, const char *path,
                   struct error *error)
{
    char scratch[PATH_MAX];
    char made[PATH_MAX];
    store_path(api->store, "tmp/render-XXXXXX", scratch);
    if (!mkdtemp(scratch)) {
        return error_fail(error, ERROR_CRASHED, "cannot create %s: %m", scratch);
    }
    const char *const arguments[] = {api->settings->renderer, snapshot, scratch, name, NULL};
    bool ok =
        file_path(made, error, "%s/%s", scratch, name) &&
        process_run(arguments, RENDER_SECONDS, api->stop, NULL, error) &&
        (rename(made, path) == 0 || error_fail(error, ERROR_CRASHED, "cannot write %s: %m", path));
    struct error ignored; /* the next start empties tmp/ */
    folder_remove(scratch, &ignored);
    return ok;
}

/* Replies only on failure. */
static void render_in_turn(struct request *request, const char *snapshot, const char *name,
                           const char *path)
{
    struct api *api = request->api;
    struct hold hold = {.kind = HOLD_WAIT, .user = request->user.name};
    if (access(snapshot, R_OK) != 0) {
        int cause = errno;
        if (find_step(request) >= 0) {
            errno = cause;
            reply_unreadable(request, snapshot);
        }
        return;
    }
    if (!store_has_room(api->store, 0)) {
        reply_disk_full(request);
        return;
    }
    if (!holds_take(&api->holds, &hold)) {
        reply_too_many(request, "requests are waiting");
        return;
    }
    while (sem_wait(&api->renders) != 0) {
    }
    struct error error;
    bool ok = access(path, F_OK) == 0 || (render(api, snapshot, name, path, &error) &&
                                          queue_measure(api->store, request->parts[0], &error));
    sem_post(&api->renders);
    holds_release(&api->holds, &hold);
    /* The job may have been deleted meanwhile, or be starting again. */
    if (!ok && find_step(request) >= 0) {
        reply_failure(request, &error);
    }
}

void route_step_file(struct request *request)
{
    const struct step_file *file = step_files;
    while (strcmp(file->name, request->parts[2]) != 0) {
        if (++file == step_files + STEP_FILE_COUNT) {
            reply_problem(request, MHD_HTTP_NOT_FOUND, NULL,
                          "a step has mesh.json, mesh.msh, fields.vtu, error.svg, contact.csv, "
                          "view.bin and volume.bin");
            return;
        }
    }
    int64_t step = find_step(request);
    if (step < 0) {
        return;
    }
    const char *stored = file->gzipped ? file->gzipped : file->name;
    char name[64];
    char snapshot[PATH_MAX];
    char path[PATH_MAX];
    snprintf(name, sizeof name, "steps/%jd/step.bin", (intmax_t)step);
    store_job_path(request->api->store, request->parts[0], name, snapshot);
    snprintf(name, sizeof name, "steps/%jd/%s", (intmax_t)step, stored);
    store_job_path(request->api->store, request->parts[0], name, path);
    if (access(path, F_OK) != 0) {
        render_in_turn(request, snapshot, stored, path);
    }
    if (!request->status) {
        reply_job_file(request, file->type, path);
    }
    if (request->status / 100 == 2 && file->gzipped) {
        reply_header(request, "Content-Encoding", "gzip");
    }
}
