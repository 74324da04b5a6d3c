/* Responses: text, JSON and problem documents. */
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "api/request.h"
#include "common/log.h"
#include "common/text.h"

void reply_header(struct request *request, const char *name, const char *value)
{
    if (request->response) {
        const char *old = MHD_get_response_header(request->response, name);
        if (old) {
            MHD_del_response_header(request->response, name, old);
        }
        MHD_add_response_header(request->response, name, value);
    }
}

void reply_response(struct request *request, unsigned status, const char *type,
                    struct MHD_Response *response, uint64_t size)
{
    request->status = status;
    request->response = response;
    request->response_size = size;
    if (type) {
        reply_header(request, "Content-Type", type);
    }
    reply_header(request, "Cache-Control", "no-store");
    reply_header(request, "X-Content-Type-Options", "nosniff");
    /* Whatever a job's text has put in a file, a browser that opens it runs and loads nothing. */
    reply_header(request, "Content-Security-Policy",
                 "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox");
}

void reply_text(struct request *request, unsigned status, const char *type, char *text)
{
    size_t size = text ? strlen(text) : 0;
    struct MHD_Response *response =
        text ? MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE) : NULL;
    if (!response) {
        free(text);
    }
    reply_response(request, status, type, response, size);
}

void reply_json(struct request *request, unsigned status, json_t *value)
{
    const char *type = status < 400 ? "application/json" : "application/problem+json";
    reply_text(request, status, type, text_from_json(value, 0));
    json_decref(value);
}

void reply_problem(struct request *request, unsigned status, json_t *members, const char *format,
                   ...)
{
    char detail[2560];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    json_t *problem = json_pack("{s:s, s:s, s:i, s:o}", "type", "about:blank", "title",
                                MHD_get_reason_phrase_for(status), "status", status, "detail",
                                text_to_json(detail));
    json_object_update_new(problem, members);
    reply_json(request, status, problem);
}

void reply_disk_full(struct request *request)
{
    reply_problem(request, MHD_HTTP_INSUFFICIENT_STORAGE, NULL,
                  "the server's disk is full; delete old jobs, or tell its operator");
}

void reply_failure(struct request *request, const struct error *error)
{
    if (poll(&(struct pollfd){request->api->stop, POLLIN, 0}, 1, 0) > 0) {
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, NULL, "the server is stopping");
        reply_header(request, "Retry-After", "1");
        return;
    }
    log_line(LOG_ERR, "a request failed: %s", error->message);
    if (store_has_room(request->api->store, 0)) {
        reply_problem(request, MHD_HTTP_INTERNAL_SERVER_ERROR, NULL,
                      "the server failed; its log says why");
    } else {
        reply_disk_full(request);
    }
}

void reply_too_many(struct request *request, const char *what)
{
    reply_problem(request, MHD_HTTP_TOO_MANY_REQUESTS, NULL, "too many %s; try again shortly",
                  what);
    reply_header(request, "Retry-After", "1");
}
