/* Routes about the service itself. */
#include <stdlib.h>
#include <unistd.h>

#include "api/routes.h"
#include "common/process.h"
#include "store/folder.h"

void route_me(struct request *request)
{
    reply_json(request, MHD_HTTP_OK,
               json_pack("{s:s, s:b, s:s, s:I}", "name", request->user.name, "admin",
                         request->user.admin, "version", PACKAGE_VERSION, "max_request_bytes",
                         (json_int_t)request->api->settings->max_request));
}

void route_health(struct request *request)
{
    struct api *api = request->api;
    struct record_usage usage;
    struct error ignored;
    const char *trouble = NULL;
    if (!record_usage(api->store, NULL, &usage, &ignored)) {
        trouble = "the database cannot be read";
    } else if (!store_has_room(api->store, 0)) {
        trouble = "the disk is full";
    } else if (!dispatch_is_alive(api->dispatch)) {
        trouble = "the dispatcher is stuck";
    }
    if (trouble) {
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, NULL, "%s", trouble);
    } else {
        reply_json(request, MHD_HTTP_OK, json_pack("{s:s}", "status", "ok"));
    }
}

static void family(FILE *page, const char *name, const char *type, const char *help)
{
    fprintf(page, "# HELP abut_%s %s\n# TYPE abut_%s %s\n", name, help, name, type);
}

static void metric(FILE *page, const char *name, const char *type, const char *help, int64_t value)
{
    family(page, name, type, help);
    fprintf(page, "abut_%s %jd\n", name, (intmax_t)value);
}

static void write_metrics(FILE *page, struct api *api, const struct record_usage *usage)
{
    struct dispatch_figures figures = dispatch_figures(api->dispatch);
    family(page, "build_info", "gauge", "The daemon's version.");
    fprintf(page, "abut_build_info{version=\"%s\"} 1\n", PACKAGE_VERSION);
    family(page, "jobs", "gauge", "Jobs stored.");
    for (int state = 0; state < RECORD_STATES; state++) {
        fprintf(page, "abut_jobs{state=\"%s\"} %jd\n", record_state_name(state),
                (intmax_t)usage->jobs[state]);
    }
    family(page, "attempts_total", "counter",
           "Workers ended, by the state they left their job in.");
    for (int state = 0; state < RECORD_STATES; state++) {
        if (state != RECORD_RUNNING) {
            fprintf(page, "abut_attempts_total{state=\"%s\"} %jd\n", record_state_name(state),
                    (intmax_t)figures.endings[state]);
        }
    }
    family(page, "http_replies_total", "counter", "Replies, by the class of their status.");
    for (int digit = 2; digit <= 5; digit++) {
        fprintf(page, "abut_http_replies_total{class=\"%dxx\"} %lld\n", digit,
                (long long)api->replies[digit]);
    }
    metric(page, "submissions_total", "counter", "Jobs accepted.", api->submissions);
    metric(page, "workers", "gauge", "Jobs that may run at once.", api->settings->workers);
    metric(page, "workers_busy", "gauge", "Workers that have a job.", figures.workers);
    metric(page, "threads_busy", "gauge", "Threads given to them.", figures.threads);
    metric(page, "connections", "gauge", "Open connections.", api->peers.count);
    metric(page, "job_bytes", "gauge", "Disk that the jobs take.", usage->bytes);
    metric(page, "disk_free_bytes", "gauge", "Room left for the state directory.",
           folder_free_bytes(api->settings->state_dir));
    metric(page, "memory_bytes", "gauge", "The daemon's private resident memory.",
           process_private_memory(getpid()));
}

void route_metrics(struct request *request)
{
    struct record_usage usage;
    struct error error;
    if (!record_usage(request->api->store, NULL, &usage, &error)) {
        reply_failure(request, &error);
        return;
    }
    char *text = NULL;
    size_t size = 0;
    FILE *page = open_memstream(&text, &size);
    if (page) {
        write_metrics(page, request->api, &usage);
        fclose(page);
    }
    reply_text(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", text);
}
