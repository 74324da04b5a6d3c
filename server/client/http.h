/* Calls to the server, repeated while it is away or busy. Every call is safe to repeat. */
#ifndef ABUT_CLIENT_HTTP_H
#define ABUT_CLIENT_HTTP_H

#include <curl/curl.h>

#include "client/endpoint.h"
#include "client/task.h"

struct http {
    const struct options *options;
    struct endpoint endpoint;
    CURL *curl;
    bool has_answered;
    struct task verdict; /* once it has ended, every call fails as it did */
};

struct http_request {
    const char *method; /* NULL is GET */
    const char *path;
    const char *body; /* JSON, sent with an idempotency key */
    size_t size;
    FILE *file;   /* takes the body of a 2xx reply */
    bool is_slow; /* the server may work for minutes before it answers */
};

/* The caller frees the body, whatever http_call returned. */
struct http_reply {
    long status;
    char *body; /* NUL-terminated */
    size_t size;
    bool was_repeated; /* an earlier try may have taken effect */
};

/* Bad settings fail the first call. */
void http_open(struct http *http, const struct options *options);

/* True on a 2xx reply. Otherwise it ends the task with the reason. */
bool http_call(struct http *http, struct http_request request, struct http_reply *reply,
               struct task *task);

/* http_call for a reply that is a JSON object, which the caller owns. NULL ends the task. */
json_t *http_call_json(struct http *http, struct http_request request, struct task *task);

/* Ends the task for a 2xx reply that lacks what the API promises. */
void http_fail_foreign(const struct http *http, struct task *task);

void http_close(struct http *http);

#endif
