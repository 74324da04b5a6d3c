/* The routes that run the job parser. It may take parser_memory, so few run at once. */
#include <ctype.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "api/routes.h"
#include "api/status.h"
#include "common/log.h"
#include "job/parse.h"
#include "store/submit.h"

enum {
    MAX_KEY_LENGTH = 255,
    MAX_LABEL_BYTES = 4096, /* they are in every entry of a list */
};

static sem_t *await_turn(struct api *api, size_t size)
{
    sem_t *turn = size > REQUEST_SMALL_BODY ? &api->large_parses : &api->small_parses;
    while (sem_wait(turn) != 0) {
    }
    return turn;
}

static void end_turn(struct api *api, sem_t *turn)
{
    if (turn == &api->large_parses) {
        malloc_trim(0);
    }
    sem_post(turn);
}

static json_t *fault_json(const char *pointer, const char *detail)
{
    return json_pack("{s:o, s:o}", "pointer", text_to_json(pointer), "detail",
                     text_to_json(detail));
}

static void reply_one_fault(struct request *request, const char *pointer, const char *detail)
{
    reply_problem(request, MHD_HTTP_UNPROCESSABLE_CONTENT,
                  json_pack("{s:[o]}", "errors", fault_json(pointer, detail)), "%s", detail);
}

static void reply_report(struct request *request, const struct job_report *report)
{
    struct error error;
    job_report_to_error(report, &error);
    if (report->verdict == JOB_BROKEN_JSON) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      json_pack("{s:i, s:i}", "line", report->line, "column", report->column), "%s",
                      error.message);
    } else if (report->verdict == JOB_INVALID) {
        json_t *faults = json_array();
        for (int i = 0; i < report->fault_count; i++) {
            json_array_append_new(faults,
                                  fault_json(report->faults[i].pointer, report->faults[i].detail));
        }
        reply_problem(request, MHD_HTTP_UNPROCESSABLE_CONTENT, json_pack("{s:o}", "errors", faults),
                      "%s", error.message);
    } else {
        reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE, NULL, "%s (the server's parser_memory)",
                      error.message);
    }
}

/* What the daemon keeps of a valid job: a new {name, labels, warnings}. */
static json_t *abstract_job(struct request *request, const struct job *job)
{
    json_t *labels = json_object();
    json_t *warnings = json_array();
    size_t label_bytes = 0;
    for (int i = 0; i < job->label_count; i++) {
        json_object_set_new(labels, job->labels[i].key, json_string(job->labels[i].value));
        label_bytes += strlen(job->labels[i].key) + strlen(job->labels[i].value);
    }
    for (int i = 0; i < job->warning_count; i++) {
        json_array_append_new(warnings, text_to_json(job->warnings[i]));
    }
    json_t *abstract = json_pack("{s:o, s:o, s:o}", "name", text_to_json(job->name), "labels",
                                 labels, "warnings", warnings);
    struct error error;
    if (!abstract) {
        (void)error_no_memory(&error);
        reply_failure(request, &error);
    } else if (label_bytes > MAX_LABEL_BYTES) {
        reply_one_fault(request, "/labels",
                        "the labels are over 4096 bytes in all; put long text in `description`");
        json_decref(abstract);
        abstract = NULL;
    }
    return abstract;
}

/* The abstract of the posted job; or NULL, having replied. */
static json_t *parse_body(struct request *request)
{
    struct api *api = request->api;
    const struct body *body = &request->body;
    struct job_report report = {0};
    json_t *abstract = NULL;
    sem_t *turn = await_turn(api, body->size);
    struct job *job =
        job_parse(body->bytes, body->size, (size_t)api->settings->parser_memory, &report);
    if (job) {
        abstract = abstract_job(request, job);
    } else {
        reply_report(request, &report);
    }
    job_destroy(job);
    job_report_release(&report);
    end_turn(api, turn);
    return abstract;
}

void route_validate(struct request *request)
{
    json_t *abstract = parse_body(request);
    if (abstract) {
        reply_json(request, MHD_HTTP_OK,
                   json_pack("{s:b, s:O}", "valid", true, "warnings",
                             json_object_get(abstract, "warnings")));
        json_decref(abstract);
    }
}

static bool is_valid_key(const char *key)
{
    size_t length = 0;
    while (isprint((unsigned char)key[length])) {
        length++;
    }
    return key[length] == '\0' && length >= 1 && length <= MAX_KEY_LENGTH;
}

static void reply_verdict(struct request *request, const struct submission *submission)
{
    const struct settings *settings = request->api->settings;
    char location[16 + STORE_ID_SIZE];
    switch (submission->verdict) {
    case SUBMIT_NEW:
    case SUBMIT_REPEATED:
        status_reply(request, MHD_HTTP_CREATED, submission->id);
        snprintf(location, sizeof location, "/v1/jobs/%s", submission->id);
        reply_header(request, "Location", location);
        if (submission->verdict == SUBMIT_REPEATED) {
            reply_header(request, "Idempotent-Replayed", "true");
        }
        break;
    case SUBMIT_KEY_REUSED:
        reply_one_fault(request, "",
                        "this Idempotency-Key came before with another job; use a new key");
        break;
    case SUBMIT_QUEUE_FULL:
        reply_problem(
            request, MHD_HTTP_TOO_MANY_REQUESTS, NULL,
            "you have %d jobs queued, which is this server's cap (user_queued_jobs); wait "
            "for some to start, or cancel some",
            settings->user_queued_jobs);
        reply_header(request, "Retry-After", "2");
        break;
    case SUBMIT_OVER_QUOTA:
        reply_problem(request, MHD_HTTP_TOO_MANY_REQUESTS, NULL,
                      "your jobs would take more than this server's cap of %jd bytes (user_disk); "
                      "delete some",
                      (intmax_t)settings->user_disk);
        break;
    }
}

/* Replies only on failure. */
static void queue_job(struct request *request, struct submission *submission)
{
    struct api *api = request->api;
    if (!store_has_room(api->store, (int64_t)submission->size)) {
        reply_disk_full(request);
        return;
    }
    json_t *abstract = parse_body(request);
    if (!abstract) {
        return;
    }
    struct error error;
    if (!submit_commit(api->store, submission, json_string_value(json_object_get(abstract, "name")),
                       json_object_get(abstract, "labels"), &error)) {
        reply_failure(request, &error);
    } else if (submission->verdict == SUBMIT_NEW) {
        api->submissions++;
        log_line(LOG_INFO, "job %s submitted by %s", submission->id, submission->owner);
        dispatch_wake(api->dispatch);
    }
    json_decref(abstract);
}

void route_submit(struct request *request)
{
    struct submission submission = {
        .owner = request->user.name,
        .body = request->body.bytes,
        .size = request->body.size,
        .key = request_header(request, "Idempotency-Key"),
    };
    struct error error;
    if (submission.key && !is_valid_key(submission.key)) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST, NULL,
                      "an Idempotency-Key is 1 to %d printable ASCII characters", MAX_KEY_LENGTH);
    } else if (!submit_check(request->api->store, &submission, &error)) {
        reply_failure(request, &error);
    } else if (submission.verdict == SUBMIT_NEW) {
        queue_job(request, &submission);
    }
    if (!request->status) {
        reply_verdict(request, &submission);
    }
}
