#include "client/remote.h"

#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "client/console.h"
#include "client/field.h"
#include "client/job_file.h"
#include "client/listing.h"
#include "client/out.h"
#include "client/progress_line.h"

struct route {
    char path[256];
};

static struct route job_route(const struct task *task, const char *rest, const char *name)
{
    struct route route;
    snprintf(route.path, sizeof route.path, "/v1/jobs/%s%s%s", task->id, rest, name);
    return route;
}

/* An id becomes part of a path, so it may hold no character with a meaning there. */
static bool set_id(struct task *task, const char *id)
{
    size_t length = 0;
    while (isalnum((unsigned char)id[length]) || id[length] == '-' || id[length] == '_') {
        length++;
    }
    if (length == 0 || length >= sizeof task->id || id[length]) {
        return task_fail(task, EXIT_BAD_INPUT, "not_found",
                         "this is not a job's id; `abut list` shows them");
    }
    memcpy(task->id, id, length + 1);
    return true;
}

/* A call that answers with a job's status, which the caller owns. */
static json_t *call_for_status(struct http *http, struct http_request request, struct task *task)
{
    json_t *status = http_call_json(http, request, task);
    if (status && (!*field_text(status, "state") || !set_id(task, field_text(status, "id")))) {
        http_fail_foreign(http, task);
        json_decref(status);
        return NULL;
    }
    return status;
}

static bool has_ended(const json_t *status)
{
    return !field_is(status, "state", "queued") && !field_is(status, "state", "running");
}

static void show_progress(const struct options *options, struct task *task, const json_t *status)
{
    const json_t *steps = json_object_get(status, "steps");
    if (json_array_size(steps) < task->steps_shown) {
        console_line(options_narration(options), "  the job was interrupted, and starts again");
        task->steps_shown = 0;
    }
    while (task->steps_shown < json_array_size(steps)) {
        progress_step(options, task, json_array_get(steps, task->steps_shown));
    }
    progress_phase(options, json_object_get(status, "progress"));
}

/* Returns the status of the job once it has ended. */
static json_t *await(struct http *http, struct task *task)
{
    const struct options *options = http->options;
    struct route route = job_route(task, "?wait=", options->quiet ? "30" : "1");
    bool was_held = false;
    for (;;) {
        json_t *status = call_for_status(http, (struct http_request){.path = route.path}, task);
        if (!status) {
            return NULL;
        }
        show_progress(options, task, status);
        if (has_ended(status)) {
            return status;
        }
        const char *held = field_text(status, "held");
        if (*held && !was_held) {
            console_line(options_narration(options), "%s is held: %s", task->operand, held);
        }
        was_held = *held;
        json_decref(status);
        usleep(20000); /* a daemon that is stopping answers at once */
    }
}

static bool download(struct http *http, const struct task *task, const char *name,
                     struct task *saving)
{
    char path[PATH_MAX];
    struct file_draft draft;
    struct error error;
    if (!file_path(path, &error, "%s/%s", task->out, name) || !file_begin(&draft, path, &error)) {
        return task_fail_file(saving, &error);
    }
    struct route route = job_route(task, "/steps/last/", name);
    struct http_request request = {.path = route.path, .file = draft.stream, .is_slow = true};
    struct http_reply reply;
    bool ok = http_call(http, request, &reply, saving) &&
              (file_commit(&draft, &error) || task_fail_file(saving, &error));
    file_abandon(&draft);
    free(reply.body);
    return ok;
}

static void fetch_result(struct http *http, struct task *task)
{
    struct route route = job_route(task, "/result", "");
    json_t *result = http_call_json(http, (struct http_request){.path = route.path}, task);
    if (!result) {
        return;
    }
    task_finish(task, result);
    if (!task_failure(task) && !json_object_get(result, "target_met")) {
        http_fail_foreign(http, task);
        return;
    }
    out_clear(task);
    struct task saving = {0};
    bool ok = task->out && !task_failure(task);
    for (const char *const *name = out_step_files; ok && *name; name++) {
        ok = download(http, task, *name, &saving);
    }
    task_take_mishap(task, &saving);
}

static json_t *fetch_status(struct http *http, struct task *task)
{
    struct route route = job_route(task, "", "");
    return call_for_status(http, (struct http_request){.path = route.path}, task);
}

/* Ends a task that has an id with its job's result or failure. */
static void collect(struct http *http, struct task *task)
{
    json_t *status = http->options->wait ? await(http, task) : fetch_status(http, task);
    if (!status) {
        return;
    }
    if (!has_ended(status)) {
        task_set_failure(task, EXIT_BAD_INPUT, "conflict", "the job is still %s; add --wait",
                         field_text(status, "state"));
    } else if (field_is(status, "state", "cancelled")) {
        out_clear(task);
        task_set_failure(task, EXIT_JOB_FAILED, "cancelled", "the job was cancelled");
    } else {
        fetch_result(http, task);
    }
    json_decref(status);
}

/* Returns the new job's status. */
static json_t *post(struct http *http, struct task *task)
{
    struct job_file file;
    json_t *status = NULL;
    /* The server validates: it may be newer than this command. */
    if (job_file_load(&file, task)) {
        struct http_request request = {
            .path = "/v1/jobs", .body = file.bytes, .size = file.size, .is_slow = true};
        status = call_for_status(http, request, task);
    }
    free(file.bytes);
    return status;
}

void remote_submit(struct batch *batch, struct http *http)
{
    const struct options *options = batch->options;
    struct task *end = batch->tasks + batch->count;
    for (struct task *task = batch->tasks; task < end; task++) {
        json_t *status = post(http, task);
        if (status && options->wait) {
            console_line(options_narration(options), "Submitted %s as %s", task->operand, task->id);
            json_decref(status);
        } else if (status) {
            task_finish(task, status);
        }
        if (!options->wait && !batch_report_plain(options, task)) {
            console_line(stdout, "%s", task->id);
        }
    }
    for (struct task *task = batch->tasks; options->wait && task < end; task++) {
        if (!task->document) {
            collect(http, task);
        }
        batch_report_result(batch, task);
    }
}

void remote_get(struct batch *batch, struct http *http)
{
    for (struct task *task = batch->tasks; task < batch->tasks + batch->count; task++) {
        if (set_id(task, task->operand)) {
            collect(http, task);
        }
        batch_report_result(batch, task);
    }
}

/* Calls a route of each job that answers with its status, and prints that. */
static void show_statuses(struct batch *batch, struct http *http, const char *method,
                          const char *rest)
{
    for (struct task *task = batch->tasks; task < batch->tasks + batch->count; task++) {
        if (set_id(task, task->operand)) {
            struct route route = job_route(task, rest, "");
            json_t *status = call_for_status(
                http, (struct http_request){.method = method, .path = route.path}, task);
            if (status) {
                task_finish(task, status);
            }
        }
        if (!batch_report_plain(batch->options, task)) {
            listing_print_status(task->document);
        }
    }
}

void remote_status(struct batch *batch, struct http *http)
{
    show_statuses(batch, http, "GET", "");
}

void remote_cancel(struct batch *batch, struct http *http)
{
    show_statuses(batch, http, "POST", "/cancel");
}

void remote_log(struct batch *batch, struct http *http)
{
    for (struct task *task = batch->tasks; task < batch->tasks + batch->count; task++) {
        if (set_id(task, task->operand)) {
            struct route route = job_route(task, "/log", "");
            struct http_reply reply;
            if (http_call(http, (struct http_request){.path = route.path}, &reply, task)) {
                console_lines(stdout, "", reply.body);
            }
            free(reply.body);
        }
        batch_report_plain(batch->options, task);
    }
}

void remote_delete(struct batch *batch, struct http *http)
{
    for (struct task *task = batch->tasks; task < batch->tasks + batch->count; task++) {
        if (set_id(task, task->operand)) {
            struct route route = job_route(task, "", "");
            struct http_request request = {.method = "DELETE", .path = route.path};
            struct http_reply reply;
            /* A try whose reply was lost may have done it. */
            if (http_call(http, request, &reply, task) ||
                (reply.status == 404 && reply.was_repeated)) {
                task_finish(task, json_pack("{s:s,s:b}", "id", task->id, "deleted", true));
            }
            free(reply.body);
        }
        if (!batch_report_plain(batch->options, task)) {
            console_line(stdout, "%s: deleted", task->id);
        }
    }
}
