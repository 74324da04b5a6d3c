/* Files that come with the program: the web page and the schemas. */
#include <stdlib.h>
#include <string.h>

#include "api/routes.h"
#include "common/text.h"

static const char page_policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "font-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'";

static const char *media_type(const char *path)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".txt", "text/plain; charset=utf-8"},
        {".json", "application/json"},
        {".map", "application/json"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
        {".ico", "image/x-icon"},
        {".woff2", "font/woff2"},
    };
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < sizeof types / sizeof *types; i++) {
        if (strcmp(extension, types[i][0]) == 0) {
            return types[i][1];
        }
    }
    return "application/octet-stream";
}

/* Whether Accept-Encoding names gzip, and not with q=0. */
static bool takes_gzip(struct request *request)
{
    const char *accepted = request_header(request, "Accept-Encoding");
    const char *rest = accepted ? strcasestr(accepted, "gzip") : NULL;
    if (!rest) {
        return false;
    }
    rest += strcspn(rest, ",=");
    return *rest != '=' || strtod(rest + 1, NULL) > 0;
}

/* `name` starts with a slash. No part of it may start with a dot, so it stays inside `folder`.
 * The build puts NAME.gz beside a large file. */
static bool reply_data(struct request *request, const char *folder, const char *name)
{
    char path[PATH_MAX];
    char packed[PATH_MAX];
    struct error ignored;
    if (*name != '/' || !text_is_word(name, "/._-") || strstr(name, "/.") ||
        !file_path(path, &ignored, "%s/%s%s", request->api->settings->data_dir, folder, name) ||
        !file_path(packed, &ignored, "%s.gz", path)) {
        return false;
    }
    bool gzipped = takes_gzip(request) && reply_path(request, media_type(name), packed);
    if (!gzipped && !reply_path(request, media_type(name), path)) {
        return false;
    }
    if (gzipped && request->status / 100 == 2) {
        reply_header(request, "Content-Encoding", "gzip");
    }
    if (request->status < MHD_HTTP_BAD_REQUEST) {
        /* Kept, but checked at each use, so that an upgrade shows at once. */
        reply_header(request, "Cache-Control", "no-cache");
        reply_header(request, "Vary", "Accept-Encoding");
    }
    return true;
}

void route_page(struct request *request)
{
    bool front = strcmp(request->path, "/") == 0;
    if (reply_data(request, "web", front ? "/index.html" : request->path)) {
        reply_header(request, "Content-Security-Policy", page_policy);
        reply_header(request, "Referrer-Policy", "no-referrer");
    } else if (front) {
        reply_text(request, MHD_HTTP_SERVICE_UNAVAILABLE, "text/plain; charset=utf-8",
                   strdup("Abut's web page is missing: this copy was built without it.\n"
                          "Install Node.js and npm and build again, or install from a release "
                          "tarball, which carries the page.\n"
                          "The API works without it; see /v1/openapi.json.\n"));
    } else {
        reply_problem(request, MHD_HTTP_NOT_FOUND, NULL, "no such file; the API is under /v1/");
    }
}

void route_schema(struct request *request)
{
    if (!reply_data(request, "schema", strrchr(request->path, '/'))) {
        struct error error;
        error_set(&error, ERROR_CRASHED, "%s/schema lacks %s", request->api->settings->data_dir,
                  strrchr(request->path, '/') + 1);
        reply_failure(request, &error);
    }
}
