#include "client/listing.h"

#include <stdlib.h>

#include "client/console.h"
#include "client/field.h"

enum {
    DEFAULT_LIMIT = 50
};

struct outcome {
    char text[96];
};

static bool is_suspect(const json_t *status)
{
    return json_is_true(json_object_get(json_object_get(status, "summary"), "suspect"));
}

static struct outcome outcome_of(const json_t *status)
{
    struct outcome outcome = {""};
    const json_t *summary = json_object_get(status, "summary");
    const json_t *progress = json_object_get(status, "progress");
    if (summary) {
        snprintf(outcome.text, sizeof outcome.text, "%serror %s %.3g%%%s",
                 is_suspect(status) ? "SUSPECT, " : "",
                 json_is_true(json_object_get(summary, "guaranteed")) ? "under" : "about",
                 100 * field_number(summary, "relative_error"),
                 json_is_false(json_object_get(summary, "target_met")) ? ", target not met" : "");
    } else if (field_is(status, "state", "running")) {
        snprintf(outcome.text, sizeof outcome.text, "%.0f%%, step %.0f: %.20s",
                 100 * field_number(progress, "fraction"), field_number(progress, "step"),
                 field_text(progress, "phase"));
    } else {
        snprintf(outcome.text, sizeof outcome.text, "%s",
                 field_text(json_object_get(status, "error"), "code"));
    }
    return outcome;
}

void listing_print_status(const json_t *status)
{
    static const char *const keys[] = {"name", "owner", "created", "started", "finished", "held"};
    struct outcome outcome = outcome_of(status);
    console_line(stdout, "%s: %s%s%s", field_text(status, "id"), field_text(status, "state"),
                 *outcome.text ? ", " : "", outcome.text);
    if (is_suspect(status)) {
        console_line(stdout, "  SUSPECT   do not use its numbers; `abut get %s` says why",
                     field_text(status, "id"));
    }
    for (size_t i = 0; i < sizeof keys / sizeof keys[0]; i++) {
        if (*field_text(status, keys[i])) {
            console_line(stdout, "  %-9s %s", keys[i], field_text(status, keys[i]));
        }
    }
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (json_object_get(status, "labels"), key, value) {
        console_line(stdout, "  label     %s=%s", key, field_text_of(value));
    }
    const json_t *error = json_object_get(status, "error");
    if (error) {
        console_line(stdout, "  error     %s", field_text(error, "message"));
    }
}

static void print_table(const json_t *list)
{
    const json_t *jobs = json_object_get(list, "jobs");
    if (json_array_size(jobs) == 0) {
        console_line(stderr, "No jobs.");
        return;
    }
    console_line(stdout, "%-16s  %-9s  %-10s  %-19s  %-20s  %s", "ID", "STATE", "OWNER",
                 "CREATED (UTC)", "NAME", "OUTCOME");
    size_t i = 0;
    const json_t *job = NULL;
    json_array_foreach (jobs, i, job) {
        console_line(stdout, "%-16s  %-9s  %-10s  %-19.19s  %-20s  %s", field_text(job, "id"),
                     field_text(job, "state"), field_text(job, "owner"), field_text(job, "created"),
                     field_text(job, "name"), outcome_of(job).text);
    }
    if (*field_text(list, "next")) {
        console_line(stderr, "There are older jobs; raise --limit to see them.");
    }
}

static void add_parameter(FILE *path, const char *name, const char *value)
{
    char *escaped = value && *value ? curl_easy_escape(NULL, value, 0) : NULL;
    if (escaped) {
        fprintf(path, "&%s=%s", name, escaped);
    }
    curl_free(escaped);
}

static json_t *fetch_page(struct http *http, size_t limit, const char *after, struct task *task)
{
    char *path = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&path, &size);
    if (!stream) {
        task_set_failure(task, EXIT_JOB_FAILED, "out_of_memory", "out of memory");
        return NULL;
    }
    fprintf(stream, "/v1/jobs?limit=%zu", limit);
    add_parameter(stream, "state", http->options->state);
    add_parameter(stream, "label", http->options->label);
    add_parameter(stream, "owner", http->options->owner);
    add_parameter(stream, "after", after);
    fclose(stream);
    json_t *page = http_call_json(http, (struct http_request){.path = path}, task);
    free(path);
    if (page && !json_is_array(json_object_get(page, "jobs"))) {
        http_fail_foreign(http, task);
        json_decref(page);
        return NULL;
    }
    return page;
}

/* As many pages as --limit takes, joined into one {jobs, next}. */
static json_t *fetch_list(struct http *http, struct task *task)
{
    size_t limit = http->options->limit ? http->options->limit : DEFAULT_LIMIT;
    json_t *list = fetch_page(http, limit, NULL, task);
    json_t *jobs = json_object_get(list, "jobs");
    size_t before = 0;
    while (*field_text(list, "next") && before < json_array_size(jobs) &&
           json_array_size(jobs) < limit) {
        before = json_array_size(jobs);
        json_t *page = fetch_page(http, limit - before, field_text(list, "next"), task);
        if (!page) {
            json_decref(list);
            return NULL;
        }
        json_array_extend(jobs, json_object_get(page, "jobs"));
        json_object_set(list, "next", json_object_get(page, "next"));
        json_decref(page);
    }
    return list;
}

void listing_list(struct batch *batch, struct http *http)
{
    struct task *task = &batch->tasks[0];
    json_t *list = fetch_list(http, task);
    if (list) {
        task_finish(task, list);
    }
    if (!batch_report_plain(batch->options, task)) {
        print_table(list);
    }
}
