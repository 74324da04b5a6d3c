#include "api/status.h"

#include <string.h>

#include "common/text.h"

bool status_find(struct request *request, const char *id, struct status *status)
{
    /* The worker is asked first: a run leaves the dispatcher only after its steps are stored. */
    *status = (struct status){.progress.phase = "starting"};
    dispatch_progress(request->api->dispatch, id, &status->progress);
    struct record *record = &status->record;
    struct error error;
    if (!record_find(request->api->store, id, record, &error)) {
        reply_failure(request, &error);
    } else if (!record->serial ||
               (!request->user.admin && strcmp(record->owner, request->user.name) != 0)) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, NULL,
                      "there is no such job; it may have been deleted, or be another user's");
    } else if (record->state == RECORD_RUNNING ||
               (record->state == RECORD_CANCELLED && record->step_count == 0)) {
        json_array_extend(record->steps, status->progress.steps);
        record->step_count = (int)json_array_size(record->steps);
    }
    json_decref(status->progress.steps);
    status->progress.steps = NULL;
    if (request->status) {
        status_release(status);
    }
    return !request->status;
}

void status_release(struct status *status)
{
    record_release(&status->record);
}

bool status_has_ended(const struct status *status)
{
    return status->record.finished != 0;
}

static json_t *time_json(int64_t milliseconds)
{
    char text[TEXT_TIME_SIZE];
    text_time(text, milliseconds);
    return milliseconds ? json_string(text) : json_null();
}

static json_t *progress_json(const struct record *record, struct progress_view progress)
{
    if (record->state == RECORD_QUEUED) {
        progress = (struct progress_view){.phase = "queued"};
    } else if (record->state != RECORD_RUNNING) {
        int last = record->step_count > 0 ? record->step_count - 1 : 0;
        progress = (struct progress_view){.step = last, .phase = "done", .fraction = 1};
    }
    return json_pack("{s:i, s:s, s:f}", "step", progress.step, "phase", progress.phase, "fraction",
                     progress.fraction);
}

static json_t *links_json(const char *id)
{
    json_t *links = json_pack("{s:s+}", "self", "/v1/jobs/", id);
    const char *const names[] = {"result", "input", "log", "cancel", "steps"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        json_object_set_new(links, names[i], json_sprintf("/v1/jobs/%s/%s", id, names[i]));
    }
    return links;
}

/* What keeps the owner's queued jobs from starting, or NULL. */
static const char *hindrance(struct api *api, const char *owner)
{
    struct record_usage usage;
    struct error ignored;
    if (api->settings->user_disk && record_usage(api->store, owner, &usage, &ignored) &&
        usage.bytes > api->settings->user_disk) {
        return "its owner is over their disk cap (user_disk); deleting old jobs lets it run";
    }
    return store_has_room(api->store, 0) ? NULL : "the server's disk is full";
}

static json_t *entry_json(const struct record *record, struct progress_view progress,
                          const char *held)
{
    json_t *entry = json_pack(
        "{s:s, s:s, s:s, s:s, s:O, s:o, s:o, s:o, s:i, s:i, s:I, s:o, s:s*, s:o}", "id", record->id,
        "name", record->name, "owner", record->owner, "state", record_state_name(record->state),
        "labels", record->labels, "created", time_json(record->created), "started",
        time_json(record->started), "finished", time_json(record->finished), "attempts",
        record->attempts, "threads", record->threads, "bytes", (json_int_t)record->bytes,
        "progress", progress_json(record, progress), "held",
        record->state == RECORD_QUEUED ? held : NULL, "links", links_json(record->id));
    if (record->outcome) {
        json_object_set(entry, record->state == RECORD_FAILED ? "error" : "summary",
                        record->outcome);
    }
    return entry;
}

void status_reply(struct request *request, unsigned code, const char *id)
{
    struct status status;
    if (status_find(request, id, &status)) {
        const struct record *record = &status.record;
        bool queued = record->state == RECORD_QUEUED;
        json_t *entry = entry_json(record, status.progress,
                                   queued ? hindrance(request->api, record->owner) : NULL);
        json_object_set(entry, "steps", record->steps);
        reply_json(request, code, entry);
        status_release(&status);
    }
}

json_t *status_entries(struct api *api, const struct record *records, int count)
{
    json_t *entries = json_array();
    const char *asked = ""; /* the owner whom `held` is about */
    const char *held = NULL;
    for (const struct record *record = records; record < records + count; record++) {
        struct progress_view progress = {.phase = "starting"};
        if (record->state == RECORD_RUNNING) {
            dispatch_progress(api->dispatch, record->id, &progress);
        } else if (record->state == RECORD_QUEUED && strcmp(asked, record->owner) != 0) {
            asked = record->owner;
            held = hindrance(api, asked);
        }
        json_array_append_new(entries, entry_json(record, progress, held));
        json_decref(progress.steps);
    }
    return entries;
}
