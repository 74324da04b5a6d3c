/* A job as it was posted. One saved as UTF-16 or with comments is sent back as JSON that any
 * program reads. Nothing here takes the turn that large submissions wait for. */
#include <ctype.h>
#include <fcntl.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/routes.h"
#include "api/status.h"
#include "common/text.h"
#include "store/queue.h"
#include "json/decode.h"

static const char type[] = "application/json";

/* The parser refuses a mix of UTF-8 and Latin-1, so the first character beyond ASCII decides. */
static bool is_utf8(struct job_bytes accepted)
{
    size_t start = 0;
    while (start < accepted.size && isascii(accepted.data[start])) {
        start++;
    }
    size_t end = start + (start < accepted.size);
    while (end < accepted.size && (accepted.data[end] & 0xC0) == 0x80) {
        end++;
    }
    json_t *character = json_stringn(accepted.data + start, end - start);
    bool is_valid = character != NULL;
    json_decref(character);
    return is_valid;
}

/* Of text that the parser has accepted: whether it needed nothing forgiven. Outside strings, a
 * comment, a byte-order mark and UTF-16 each show as a character that JSON has no use for. */
static bool is_plain(struct job_bytes text)
{
    bool in_string = false;
    char previous = '\0';
    for (size_t at = 0; at < text.size; at++) {
        char c = text.data[at];
        if (in_string) {
            in_string = c != '"';
            at += c == '\\';
        } else if (c != ' ' && c != '\n' && c != '\r' && c != '\t') {
            bool is_token = isalnum((unsigned char)c) || (c && strchr(",.[]{}:\"+-", c));
            if (!is_token || (previous == ',' && (c == ']' || c == '}'))) {
                return false;
            }
            in_string = c == '"';
            previous = c;
        }
    }
    return is_utf8(text);
}

/* The caller frees the text. */
static char *convert(const struct api *api, struct job_bytes posted, struct error *error)
{
    struct job_report report = {0};
    json_t *document =
        job_decode(posted.data, posted.size, (size_t)api->settings->parser_memory, &report);
    char *text = document ? text_from_json(document, 0) : NULL;
    if (!document) {
        job_report_to_error(&report, error);
    } else if (!text) {
        (void)error_no_memory(error);
    }
    json_decref(document);
    job_report_release(&report);
    return text;
}

/* A large job is converted once, and kept at `kept` if the disk has room. */
static void reply_converted(struct request *request, struct job_bytes posted, const char *kept)
{
    struct api *api = request->api;
    bool is_large = posted.size > REQUEST_SMALL_BODY;
    sem_t *turn = is_large ? &api->conversions : &api->small_parses;
    while (sem_wait(turn) != 0) {
    }
    if (!reply_path(request, type, kept)) { /* made while this request waited */
        struct error error;
        char *text = convert(api, posted, &error);
        size_t size = text ? strlen(text) : 0;
        if (!text) {
            reply_failure(request, &error);
        } else if (is_large && store_has_room(api->store, (int64_t)size) &&
                   file_write(kept, text, size, &error) &&
                   queue_measure(api->store, request->parts[0], &error) &&
                   reply_path(request, type, kept)) {
            free(text);
        } else {
            reply_text(request, MHD_HTTP_OK, type, text);
        }
    }
    if (is_large) {
        malloc_trim(0);
    }
    sem_post(turn);
}

void route_input(struct request *request)
{
    struct status status;
    if (!status_find(request, request->parts[0], &status)) {
        return;
    }
    char path[PATH_MAX];
    char kept[PATH_MAX];
    store_job_path(request->api->store, status.record.id, "job.json", path);
    store_job_path(request->api->store, status.record.id, "input.json", kept);
    status_release(&status);
    if (reply_path(request, type, kept)) {
        return;
    }
    struct stat facts;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    void *map = file >= 0 && fstat(file, &facts) == 0
                    ? mmap(NULL, (size_t)facts.st_size, PROT_READ, MAP_PRIVATE, file, 0)
                    : MAP_FAILED;
    if (map == MAP_FAILED) {
        reply_unreadable(request, path);
    } else {
        struct job_bytes posted = {map, (size_t)facts.st_size};
        if (is_plain(posted)) {
            reply_job_file(request, type, path);
        } else {
            reply_converted(request, posted, kept);
        }
        munmap(map, posted.size);
    }
    if (file >= 0) {
        close(file);
    }
}
