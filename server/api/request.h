/* One request, and the ways of answering it. A handler makes exactly one reply. */
#ifndef ABUT_API_REQUEST_H
#define ABUT_API_REQUEST_H

#include <microhttpd.h>

#include "api/api.h"
#include "store/tokens.h"

enum {
    REQUEST_MAX_PARTS = 3,
    REQUEST_PART_SIZE = 128,
    REQUEST_SMALL_BODY = 64 << 10,
};

/* A small body is kept in memory. A larger one goes to a nameless file, which is then mapped. */
struct body {
    char *bytes;
    size_t size;
    size_t received; /* including what was discarded after a refusal */
    FILE *spool;
    bool mapped;
    struct hold hold;
};

struct request {
    struct api *api;
    struct MHD_Connection *connection;
    struct peer *peer;
    const char *method;
    const char *path;
    const struct route *route;
    char parts[REQUEST_MAX_PARTS][REQUEST_PART_SIZE]; /* the path's {parameters}, in order */
    struct user user;
    struct body body;
    bool refused_unread;
    struct pool pool;

    unsigned status; /* 0 until there is a reply */
    struct MHD_Response *response;
    uint64_t response_size;
};

/* Borrowed; NULL if absent. */
const char *request_header(struct request *request, const char *name);
const char *request_query(const struct request *request, const char *name);

/* Sets request->user, or replies. */
bool request_authenticate(struct request *request);

/* Under --no-auth, replies to a request that a web page elsewhere could have made. */
bool request_is_local(struct request *request);

/* Gets ready for a body of at least `size` bytes, or replies. */
void body_expect(struct request *request, uint64_t size);

/* Replies if the body cannot be taken, and from then on discards it. */
void body_append(struct request *request, const char *bytes, size_t size);

/* Makes body.bytes the whole body, or replies. */
bool body_finish(struct request *request);

void body_release(struct request *request);

/* Each takes over what it is given: `value`, or `text` from malloc. */
void reply_json(struct request *request, unsigned status, json_t *value);
void reply_text(struct request *request, unsigned status, const char *type, char *text);

/* Takes over `response`, which sends `size` bytes. Without one the connection is closed. */
void reply_response(struct request *request, unsigned status, const char *type,
                    struct MHD_Response *response, uint64_t size);

/* A file, or the part of it that the request's Range and conditions ask for. False, with errno set
 * and no reply made, if `path` cannot be opened as a plain file. */
bool reply_path(struct request *request, const char *type, const char *path);

/* reply_path for a file that a job must have, or a failure. */
void reply_job_file(struct request *request, const char *type, const char *path);

/* The failure to read such a file, whose cause is in errno. */
void reply_unreadable(struct request *request, const char *path);

/* An RFC 9457 problem. Takes over `members`, which are added to it, or NULL. */
void reply_problem(struct request *request, unsigned status, json_t *members, const char *format,
                   ...) __attribute__((format(printf, 4, 5)));

/* The daemon's own failure: 503 if it is stopping, 507 if the disk is full, else 500. */
void reply_failure(struct request *request, const struct error *error);

void reply_disk_full(struct request *request);

/* 429, asking for a retry: the user has too many of `what`. */
void reply_too_many(struct request *request, const char *what);

/* After the reply is made. A repeated name replaces the value. */
void reply_header(struct request *request, const char *name, const char *value);

#endif
