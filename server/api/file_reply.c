/* Replies that are files, with entity tags and byte ranges (RFC 9110, sections 13 and 14). */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/request.h"
#include "common/log.h"

/* The bytes from `start` up to `end`. */
struct span {
    uint64_t start;
    uint64_t end;
};

/* Moves past the number, if there is one. One that overflows is the largest. */
static bool read_number(const char **text, uint64_t *number)
{
    char *end = NULL;
    bool found = isdigit((unsigned char)**text);
    if (found) {
        *number = strtoull(*text, &end, 10);
        *text = end;
    }
    return found;
}

/* False for all but one well-formed range of bytes: the whole file answers those. The span is empty
 * if the range lies outside the file. */
static bool read_range(const char *text, uint64_t size, struct span *span)
{
    static const char unit[] = "bytes=";
    if (strncasecmp(text, unit, strlen(unit)) != 0) {
        return false;
    }
    text += strlen(unit);
    uint64_t first = 0;
    uint64_t last = UINT64_MAX;
    bool has_first = read_number(&text, &first);
    if (*text++ != '-') {
        return false;
    }
    bool has_last = read_number(&text, &last);
    if (*text || !(has_first || has_last) || last < first) {
        return false;
    }
    *span = has_first ? (struct span){MIN(first, size), last < size ? last + 1 : size}
                      : (struct span){size - MIN(last, size), size};
    return true;
}

static bool lists(const char *tags, const char *tag)
{
    return strcmp(tags, "*") == 0 || strstr(tags, tag);
}

/* The status that the request's conditions call for. A range narrows `span` from the whole file. */
static unsigned select_part(struct request *request, const char *tag, struct span *span)
{
    const char *match = request_header(request, "If-Match");
    const char *none_match = request_header(request, "If-None-Match");
    const char *range = request_header(request, "Range");
    const char *if_range = request_header(request, "If-Range");
    if (match && !lists(match, tag)) {
        return MHD_HTTP_PRECONDITION_FAILED;
    }
    if (none_match && lists(none_match, tag)) {
        return MHD_HTTP_NOT_MODIFIED;
    }
    if (!range || strcmp(request->method, "GET") != 0 || (if_range && strcmp(if_range, tag) != 0) ||
        !read_range(range, span->end, span)) {
        return MHD_HTTP_OK;
    }
    return span->start < span->end ? MHD_HTTP_PARTIAL_CONTENT : MHD_HTTP_RANGE_NOT_SATISFIABLE;
}

/* Takes over `file`. */
static void reply_file(struct request *request, const char *type, int file,
                       const struct stat *facts)
{
    /* The time of the last change of status, because an installer may fix that of the contents. */
    char tag[80];
    uintmax_t size = (uintmax_t)facts->st_size;
    snprintf(tag, sizeof tag, "\"%jx-%jx-%jx.%lx\"", (uintmax_t)facts->st_ino, size,
             (uintmax_t)facts->st_ctim.tv_sec, facts->st_ctim.tv_nsec);
    struct span span = {0, size};
    unsigned status = select_part(request, tag, &span);
    struct MHD_Response *response = NULL;
    char range[80];
    if (status == MHD_HTTP_PRECONDITION_FAILED) {
        reply_problem(request, status, NULL, "the file has changed; fetch it whole");
    } else if (status == MHD_HTTP_RANGE_NOT_SATISFIABLE) {
        reply_problem(request, status, NULL, "the file has %ju bytes, and the range none of them",
                      size);
        snprintf(range, sizeof range, "bytes */%ju", size);
        reply_header(request, "Content-Range", range);
    } else {
        /* With a 304 the library sends the length, and leaves out the body. */
        uint64_t length = span.end - span.start;
        response = MHD_create_response_from_fd_at_offset64(length, file, span.start);
        reply_response(request, status, type, response, length);
        reply_header(request, "ETag", tag);
        reply_header(request, "Accept-Ranges", "bytes");
    }
    if (status == MHD_HTTP_PARTIAL_CONTENT) {
        snprintf(range, sizeof range, "bytes %ju-%ju/%ju", (uintmax_t)span.start,
                 (uintmax_t)span.end - 1, size);
        reply_header(request, "Content-Range", range);
    }
    if (!response) {
        close(file);
    }
}

bool reply_path(struct request *request, const char *type, const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return false;
    }
    struct stat facts;
    if (fstat(file, &facts) != 0 || !S_ISREG(facts.st_mode)) {
        close(file);
        errno = EINVAL;
        return false;
    }
    reply_file(request, type, file, &facts);
    return true;
}

void reply_job_file(struct request *request, const char *type, const char *path)
{
    if (!reply_path(request, type, path)) {
        reply_unreadable(request, path);
    }
}

void reply_unreadable(struct request *request, const char *path)
{
    const char *cause = strerrordesc_np(errno);
    log_line(LOG_ERR, "cannot read %s: %s", path, cause);
    reply_problem(request, MHD_HTTP_INTERNAL_SERVER_ERROR, NULL,
                  "the server cannot read the job's %s (%s); have its operator restore the file, "
                  "or delete the job and submit it again",
                  basename(path), cause);
}
