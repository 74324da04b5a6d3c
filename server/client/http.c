#include "client/http.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>

#include "base/clock.h"
#include "client/console.h"
#include "client/download.h"
#include "client/field.h"

enum {
    MAX_REPLY_BYTES = 256 << 20, /* of a reply held in memory */
    /* Seconds of retrying: a wrong address should fail soon, and a restart should cost nothing. */
    FIRST_PATIENCE = 3,
    LATER_PATIENCE = 600,
};

struct transfer {
    CURL *curl;
    struct curl_slist *headers;
    struct download download; /* if its file is set */
    FILE *memory;
    size_t size;
    CURLcode code;
    curl_off_t retry_after;
    char failure[CURL_ERROR_SIZE];
};

void http_open(struct http *http, const struct options *options)
{
    *http = (struct http){.options = options, .curl = curl_easy_init()};
    struct error error;
    if (!(http->curl || error_no_memory(&error)) ||
        !endpoint_find(&http->endpoint, options, &error)) {
        task_set_failure(&http->verdict, EXIT_BAD_INPUT, "usage", "%s", error.message);
    }
}

void http_close(struct http *http)
{
    curl_easy_cleanup(http->curl);
    task_release(&http->verdict);
}

static size_t receive(char *data, size_t unit, size_t count, void *context)
{
    struct transfer *transfer = context;
    long status = 0;
    curl_easy_getinfo(transfer->curl, CURLINFO_RESPONSE_CODE, &status);
    if (transfer->download.file && status / 100 == 2) {
        return download_write(&transfer->download, data, count) ? count : 0;
    }
    transfer->size += count;
    return transfer->size <= MAX_REPLY_BYTES ? fwrite(data, unit, count, transfer->memory) : 0;
}

static void configure(const struct http *http, struct http_request request, const char *url)
{
    CURL *curl = http->curl;
    curl_easy_reset(curl);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request.method);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "abut/" PACKAGE_VERSION);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, 10L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, request.is_slow ? 600L : 60L);
    if (request.body) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request.size);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request.body);
    }
    if (http->endpoint.ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, http->endpoint.ca_file);
    }
    if (http->endpoint.is_loopback) {
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
    }
}

static bool add_header(struct curl_slist **headers, const char *start, const char *value)
{
    char line[1024];
    snprintf(line, sizeof line, "%s%s", start, value);
    struct curl_slist *longer = curl_slist_append(*headers, line);
    *headers = longer ? longer : *headers;
    return longer != NULL;
}

/* One key serves every try of a request, so that the server queues the job once. */
static bool make_headers(struct curl_slist **headers, const char *token, bool has_body)
{
    if (*token && !add_header(headers, "Authorization: Bearer ", token)) {
        return false;
    }
    if (!has_body) {
        return true;
    }
    unsigned long long bits[2];
    if (getrandom(bits, sizeof bits, 0) != sizeof bits) {
        return false;
    }
    char key[40];
    snprintf(key, sizeof key, "%016llx%016llx", bits[0], bits[1]);
    return add_header(headers, "Idempotency-Key: ", key) &&
           add_header(headers, "Content-Type: ", "application/json");
}

static void try_once(struct transfer *transfer, struct http_reply *reply)
{
    free(reply->body);
    *reply = (struct http_reply){.was_repeated = reply->was_repeated};
    *transfer = (struct transfer){.curl = transfer->curl,
                                  .headers = transfer->headers,
                                  .download = transfer->download,
                                  .memory = open_memstream(&reply->body, &reply->size),
                                  .code = CURLE_WRITE_ERROR};
    if (transfer->memory) {
        curl_easy_setopt(transfer->curl, CURLOPT_HTTPHEADER, transfer->headers);
        if (transfer->download.file) {
            download_prepare(&transfer->download, transfer->curl, transfer->headers);
        }
        curl_easy_setopt(transfer->curl, CURLOPT_WRITEDATA, transfer);
        curl_easy_setopt(transfer->curl, CURLOPT_ERRORBUFFER, transfer->failure);
        transfer->code = curl_easy_perform(transfer->curl);
        curl_easy_setopt(transfer->curl, CURLOPT_ERRORBUFFER, NULL);
        curl_easy_getinfo(transfer->curl, CURLINFO_RESPONSE_CODE, &reply->status);
        curl_easy_getinfo(transfer->curl, CURLINFO_RETRY_AFTER, &transfer->retry_after);
    }
    if (transfer->memory) {
        fclose(transfer->memory);
    }
    if (!*transfer->failure) {
        snprintf(transfer->failure, sizeof transfer->failure, "%s",
                 curl_easy_strerror(transfer->code));
    }
}

/* For how many seconds this outcome is worth another try; 0 if it is final. */
static double patience(const struct http *http, const struct transfer *transfer, long status)
{
    const struct options *options = http->options;
    double seconds = http->has_answered ? LATER_PATIENCE : FIRST_PATIENCE;
    switch (transfer->code) {
    case CURLE_OK:
        if (status == 429 && transfer->retry_after > 0) {
            /* The user's queue is full. Whoever waits for the jobs can wait for room too. */
            seconds = options->wait ? INFINITY : FIRST_PATIENCE;
        } else if (status < 502 || status > 504) {
            return 0;
        }
        break;
    case CURLE_COULDNT_CONNECT:
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_GOT_NOTHING:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_PARTIAL_FILE:
    case CURLE_RECV_ERROR:
    case CURLE_SEND_ERROR:
    case CURLE_SSL_CONNECT_ERROR:
        break;
    default:
        return 0;
    }
    /* Unless the user has set a limit, there is time for one pause that the server asks for. */
    seconds = fmax(seconds, fmin((double)transfer->retry_after + 1, LATER_PATIENCE));
    return options->retry_seconds >= 0 ? options->retry_seconds : seconds;
}

static void try_until_final(struct http *http, struct transfer *transfer, struct http_reply *reply)
{
    try_once(transfer, reply);
    double first_failure = clock_seconds();
    double pause = 0.05;
    while (clock_seconds() - first_failure + (double)transfer->retry_after <
           patience(http, transfer, reply->status)) {
        if (!reply->was_repeated && !http->options->quiet) {
            console_line(stderr, "abut: %s %s; trying again", http->endpoint.url,
                         transfer->code == CURLE_OK ? "is busy" : "does not answer");
        }
        double rest = fmax(pause, (double)transfer->retry_after);
        nanosleep(&(struct timespec){(time_t)rest, (long)(1e9 * fmod(rest, 1))}, NULL);
        pause = fmin(1.5 * pause, 2);
        reply->was_repeated = true;
        try_once(transfer, reply);
    }
}

/* Turns an RFC 9457 problem into a failure: the task's own, or the verdict on all that follow. */
static void explain_refusal(struct http *http, const struct http_reply *reply, struct task *task)
{
    json_t *problem = json_loads(reply->body ? reply->body : "", 0, NULL);
    json_t *faults = json_object_get(problem, "errors");
    const char *detail = field_text(problem, "detail");
    long status = reply->status;
    if (!*detail) {
        task_set_failure(&http->verdict, EXIT_NO_SERVER, "unreachable",
                         "%s answered HTTP %ld, and not as an Abut server does; check ABUT_URL",
                         http->endpoint.url, status);
    } else if (status == 401 && !*http->endpoint.token) {
        task_set_failure(&http->verdict, EXIT_NO_SERVER, "refused",
                         "%s needs a token; set ABUT_TOKEN, or --state-dir for a local daemon",
                         http->endpoint.url);
    } else if (status == 401 || status == 403) {
        task_set_failure(&http->verdict, EXIT_NO_SERVER, "refused", "%s refused access: %s",
                         http->endpoint.url, detail);
    } else if (json_array_size(faults) > 0) {
        task_reject(task, faults);
    } else if (status == 404 || status == 409) {
        task_set_failure(task, EXIT_BAD_INPUT, status == 404 ? "not_found" : "conflict", "%s",
                         detail);
    } else if (status == 400 || status == 413 || status == 422) {
        task_set_failure(task, EXIT_BAD_INPUT, status == 413 ? "too_large" : "usage", "%s", detail);
    } else {
        task_set_failure(task, EXIT_NO_SERVER, "refused", "%s (HTTP %ld)", detail, status);
    }
    json_decref(problem);
}

static bool perform(struct http *http, struct http_request request, struct http_reply *reply,
                    struct task *task)
{
    char *url = NULL;
    struct curl_slist *headers = NULL;
    if (!make_headers(&headers, http->endpoint.token, request.body != NULL) ||
        asprintf(&url, "%s%s", http->endpoint.url, request.path) < 0) {
        curl_slist_free_all(headers);
        return task_fail(task, EXIT_NO_SERVER, "unreachable", "cannot make a request: %s",
                         strerror(errno));
    }
    configure(http, request, url);
    struct transfer transfer = {
        .curl = http->curl, .headers = headers, .download.file = request.file};
    try_until_final(http, &transfer, reply);
    curl_slist_free_all(headers);
    free(url);
    if (transfer.code != CURLE_OK) {
        return task_fail(&http->verdict, EXIT_NO_SERVER, "unreachable", "cannot reach %s: %s; %s",
                         http->endpoint.url, transfer.failure,
                         transfer.code == CURLE_PEER_FAILED_VERIFICATION
                             ? "name its certificate with --ca-file"
                             : "check ABUT_URL, and that abutd runs");
    }
    if (reply->status / 100 != 2) {
        explain_refusal(http, reply, task);
        return false;
    }
    http->has_answered = true;
    return true;
}

bool http_call(struct http *http, struct http_request request, struct http_reply *reply,
               struct task *task)
{
    *reply = (struct http_reply){0};
    bool ok = !http->verdict.document && perform(http, request, reply, task);
    const json_t *failure = task_failure(&http->verdict);
    if (failure) {
        task_set_failure(task, http->verdict.status, field_text(failure, "code"), "%s",
                         field_text(failure, "message"));
    }
    return ok;
}

json_t *http_call_json(struct http *http, struct http_request request, struct task *task)
{
    struct http_reply reply;
    json_t *document = NULL;
    if (http_call(http, request, &reply, task)) {
        document = json_loadb(reply.body, reply.size, 0, NULL);
        if (!json_is_object(document)) {
            json_decref(document);
            document = NULL;
            http_fail_foreign(http, task);
        }
    }
    free(reply.body);
    return document;
}

void http_fail_foreign(const struct http *http, struct task *task)
{
    task_set_failure(task, EXIT_NO_SERVER, "unreachable",
                     "%s does not answer as an Abut server does; check ABUT_URL",
                     http->endpoint.url);
}
