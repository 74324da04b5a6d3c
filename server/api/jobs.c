/* Listing, awaiting, cancelling and deleting jobs. */
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

#include "api/routes.h"
#include "api/status.h"
#include "common/log.h"
#include "common/text.h"
#include "store/janitor.h"
#include "store/queue.h"

enum {
    DEFAULT_PAGE = 50,
    MAX_PAGE = 200,
    MAX_WAIT_SECONDS = 300,
};

/* False if the query has an unknown or repeated parameter: a filter must not be ignored. */
static bool has_only_filters(const struct request *request)
{
    const char *const names[] = {"state", "label", "owner", "limit", "after"};
    int known = 0;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        known += request_query(request, names[i]) != NULL;
    }
    return known ==
           MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, NULL, NULL);
}

/* An empty value, as a form sends, is no filter. */
static const char *filter_value(const struct request *request, const char *name)
{
    const char *value = request_query(request, name);
    return value && *value ? value : NULL;
}

/* Returns what is wrong, or NULL. */
static const char *read_filter(const struct request *request, struct record_filter *filter)
{
    const char *limit = filter_value(request, "limit");
    const char *after = filter_value(request, "after");
    int64_t count = DEFAULT_PAGE;
    *filter = (struct record_filter){
        .owner = filter_value(request, "owner"),
        .state = filter_value(request, "state"),
        .label = filter_value(request, "label"),
        .before = INT64_MAX,
    };
    if (!has_only_filters(request)) {
        return "a list takes state, label, owner, limit and after, each at most once";
    }
    if (filter->state && record_state_named(filter->state) == RECORD_STATES) {
        return "state must be queued, running, succeeded, failed or cancelled";
    }
    if (limit && (!text_to_count(limit, &count) || count < 1)) {
        return "limit must be a whole number, at least 1";
    }
    if (after && !text_to_count(after, &filter->before)) {
        return "after must be the `next` of an earlier page";
    }
    filter->limit = (int)MIN(count, MAX_PAGE);
    return NULL;
}

static void reply_page(struct request *request, struct record_filter filter)
{
    /* One more than the page holds tells whether another follows. */
    int page = filter.limit++;
    struct record *records = calloc((size_t)filter.limit, sizeof *records);
    int count = 0;
    struct error error;
    if ((records || error_no_memory(&error)) &&
        record_list(request->api->store, &filter, records, &count, &error)) {
        json_t *next =
            count > page ? json_sprintf("%jd", (intmax_t)records[page - 1].serial) : NULL;
        reply_json(request, MHD_HTTP_OK,
                   json_pack("{s:o, s:o?}", "jobs",
                             status_entries(request->api, records, MIN(count, page)), "next",
                             next));
    } else {
        reply_failure(request, &error);
    }
    for (int i = 0; i < count; i++) {
        record_release(&records[i]);
    }
    free(records);
}

void route_list(struct request *request)
{
    struct record_filter filter;
    const char *fault = read_filter(request, &filter);
    if (fault) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST, NULL, "%s", fault);
        return;
    }
    if (!request->user.admin) {
        bool own = !filter.owner || strcmp(filter.owner, request->user.name) == 0;
        filter.owner = own ? request->user.name : ""; /* which is nobody */
    }
    reply_page(request, filter);
}

/* Returns when the job ends, the time is up, the client leaves or the daemon stops. */
static void await_end(struct request *request, double seconds)
{
    struct api *api = request->api;
    struct hold hold = {
        .kind = HOLD_WAIT,
        .user = request->user.name,
        .job = request->parts[0],
        .bell = eventfd(0, EFD_CLOEXEC),
    };
    /* The hold comes before the look at the job, so that its end cannot fall between them. */
    bool held = hold.bell >= 0 && holds_take(&api->holds, &hold);
    struct status status;
    if (status_find(request, hold.job, &status)) {
        bool ended = status_has_ended(&status);
        status_release(&status);
        if (!ended && held) {
            struct pollfd events[] = {{hold.bell, POLLIN, 0},
                                      {api->stop, POLLIN, 0},
                                      {request->peer->socket, POLLRDHUP, 0}};
            poll(events, 3, (int)ceil(1000 * seconds));
        } else if (!ended) {
            reply_too_many(request, "requests are waiting");
        }
    }
    if (held) {
        holds_release(&api->holds, &hold);
    }
    if (hold.bell >= 0) {
        close(hold.bell);
    }
    if (!request->status) {
        request_authenticate(request); /* the token may have been revoked since */
    }
}

void route_status(struct request *request)
{
    const char *wait = filter_value(request, "wait");
    char *end = "";
    double seconds = wait ? strtod(wait, &end) : 0;
    if (*end || !(seconds >= 0)) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST, NULL, "wait must be a number of seconds");
    } else if (seconds > 0) {
        await_end(request, fmin(seconds, MAX_WAIT_SECONDS));
    }
    if (!request->status) {
        status_reply(request, MHD_HTTP_OK, request->parts[0]);
    }
}

static void announce_end(const struct request *request, const char *id, const char *how)
{
    log_line(LOG_INFO, "job %s %s by %s", id, how, request->user.name);
    dispatch_review(request->api->dispatch);
    holds_ring(&request->api->holds, id);
}

void route_cancel(struct request *request)
{
    const char *id = request->parts[0];
    struct status status;
    if (!status_find(request, id, &status)) {
        return;
    }
    status_release(&status);
    bool changed = false;
    struct error error;
    if (!queue_cancel(request->api->store, id, &changed, &error)) {
        reply_failure(request, &error);
        return;
    }
    if (changed) {
        announce_end(request, id, "cancelled");
    }
    if (status_find(request, id, &status)) {
        if (status.record.state == RECORD_CANCELLED) {
            status_reply(request, MHD_HTTP_OK, id);
        } else {
            reply_problem(request, MHD_HTTP_CONFLICT, NULL, "the job has already %s",
                          record_state_name(status.record.state));
        }
        status_release(&status);
    }
}

void route_delete(struct request *request)
{
    const char *id = request->parts[0];
    struct status status;
    if (!status_find(request, id, &status)) {
        return;
    }
    status_release(&status);
    struct error error;
    if (janitor_delete_job(request->api->store, id, &error)) {
        announce_end(request, id, "deleted");
        reply_text(request, MHD_HTTP_NO_CONTENT, NULL, strdup(""));
    } else {
        reply_failure(request, &error);
    }
}
