#include "api/routes.h"

#include <string.h>

/* A test holds this table and schema/openapi.json in agreement. */
static const struct route routes[] = {
    {"POST", "/v1/jobs", ROUTE_USER_WITH_BODY, route_submit},
    {"GET", "/v1/jobs", ROUTE_USER, route_list},
    {"GET", "/v1/jobs/{id}", ROUTE_USER, route_status},
    {"DELETE", "/v1/jobs/{id}", ROUTE_USER, route_delete},
    {"POST", "/v1/jobs/{id}/cancel", ROUTE_USER, route_cancel},
    {"GET", "/v1/jobs/{id}/result", ROUTE_USER, route_result},
    {"GET", "/v1/jobs/{id}/input", ROUTE_USER, route_input},
    {"GET", "/v1/jobs/{id}/log", ROUTE_USER, route_log},
    {"GET", "/v1/jobs/{id}/steps", ROUTE_USER, route_steps},
    {"GET", "/v1/jobs/{id}/steps/{step}/{file}", ROUTE_USER, route_step_file},
    {"POST", "/v1/validate", ROUTE_USER_WITH_BODY, route_validate},
    {"GET", "/v1/me", ROUTE_USER, route_me},
    {"GET", "/v1/examples", ROUTE_PUBLIC, route_examples},
    {"GET", "/v1/examples/{name}", ROUTE_PUBLIC, route_example},
    {"GET", "/v1/openapi.json", ROUTE_PUBLIC, route_schema},
    {"GET", "/v1/job.schema.json", ROUTE_PUBLIC, route_schema},
    {"GET", "/v1/result.schema.json", ROUTE_PUBLIC, route_schema},
    {"GET", "/healthz", ROUTE_PUBLIC, route_health},
    {"GET", "/metrics", ROUTE_PUBLIC, route_metrics},
    {"GET", "/", ROUTE_PUBLIC, route_page},
};

static bool match(struct request *request, const char *pattern)
{
    const char *path = request->path;
    int part = 0;
    while (*pattern) {
        if (*pattern == '{') {
            size_t length = strcspn(path, "/");
            if (length == 0 || length >= REQUEST_PART_SIZE) {
                return false;
            }
            snprintf(request->parts[part++], length + 1, "%s", path);
            path += length;
            pattern += strcspn(pattern, "}") + 1;
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return *path == '\0';
}

bool route_find(struct request *request)
{
    static const size_t count = sizeof routes / sizeof *routes;
    const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
    char allowed[32] = "";
    for (size_t i = 0; i < count; i++) {
        if (!match(request, routes[i].pattern)) {
            continue;
        }
        if (strcmp(method, routes[i].method) == 0) {
            request->route = &routes[i];
            return true;
        }
        size_t length = strlen(allowed);
        snprintf(allowed + length, sizeof allowed - length, "%s%s", length ? ", " : "",
                 strcmp(routes[i].method, "GET") == 0 ? "GET, HEAD" : routes[i].method);
    }
    if (*allowed) {
        reply_problem(request, MHD_HTTP_METHOD_NOT_ALLOWED, NULL, "this path takes %s", allowed);
        reply_header(request, "Allow", allowed);
        return false;
    }
    if (strcmp(method, "GET") == 0 && strncmp(request->path, "/v1/", 4) != 0) {
        request->route = &routes[count - 1]; /* one of the page's files */
        return true;
    }
    reply_problem(request, MHD_HTTP_NOT_FOUND, NULL, "no such route; /v1/openapi.json lists them");
    return false;
}
