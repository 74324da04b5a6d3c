/* A request's body, gathered as it arrives. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "api/request.h"

static void fail_to_spool(struct request *request)
{
    struct error error;
    error_set(&error, ERROR_CRASHED, "cannot spool a request: %m");
    reply_failure(request, &error);
}

static void open_spool(struct request *request)
{
    struct body *body = &request->body;
    body->hold = (struct hold){.kind = HOLD_UPLOAD, .user = request->user.name};
    if (!holds_take(&request->api->holds, &body->hold)) {
        reply_too_many(request, "large uploads at once");
        return;
    }
    char path[PATH_MAX];
    store_path(request->api->store, "tmp/body-XXXXXX", path);
    int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0 && unlink(path) == 0) {
        body->spool = fdopen(file, "w");
    }
    if (!body->spool) {
        fail_to_spool(request);
        if (file >= 0) {
            close(file);
        }
    } else if (body->size > 0) {
        fwrite(body->bytes, 1, body->size, body->spool);
    }
}

void body_expect(struct request *request, uint64_t size)
{
    int64_t cap = request->api->settings->max_request;
    if (size > (uint64_t)cap) {
        reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE, NULL,
                      "the request is over this server's cap of %jd bytes (max_request); send a "
                      "coarser mesh, or a binary .msh file",
                      (intmax_t)cap);
    } else if (size > REQUEST_SMALL_BODY && !request->body.spool) {
        if (store_has_room(request->api->store, (int64_t)size)) {
            open_spool(request);
        } else {
            reply_disk_full(request);
        }
    }
}

void body_append(struct request *request, const char *bytes, size_t size)
{
    struct body *body = &request->body;
    if (!request->status) {
        body_expect(request, body->size + size);
    }
    if (request->status) {
        return;
    }
    if (!body->spool && !body->bytes) {
        body->bytes = malloc(REQUEST_SMALL_BODY);
    }
    if (body->spool ? fwrite(bytes, 1, size, body->spool) != size : !body->bytes) {
        fail_to_spool(request);
        return;
    }
    if (!body->spool) {
        memcpy(body->bytes + body->size, bytes, size);
    }
    body->size += size;
}

bool body_finish(struct request *request)
{
    struct body *body = &request->body;
    if (body->spool) {
        bool written = fflush(body->spool) == 0 && !ferror(body->spool);
        void *map = written ? mmap(NULL, body->size, PROT_READ, MAP_PRIVATE, fileno(body->spool), 0)
                            : MAP_FAILED;
        if (map == MAP_FAILED) {
            fail_to_spool(request);
            return false;
        }
        free(body->bytes);
        body->bytes = map;
        body->mapped = true;
    } else if (!body->bytes && !(body->bytes = calloc(1, 1))) {
        fail_to_spool(request);
        return false;
    }
    return true;
}

void body_release(struct request *request)
{
    struct body *body = &request->body;
    if (body->mapped) {
        munmap(body->bytes, body->size);
    } else {
        free(body->bytes);
    }
    if (body->spool) {
        fclose(body->spool);
    }
    holds_release(&request->api->holds, &body->hold);
    *body = (struct body){0};
}
