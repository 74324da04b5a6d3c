/* Text as people save it, and text for messages. */
#ifndef ABUT_JOB_TEXT_H
#define ABUT_JOB_TEXT_H

#include "base/pool.h"

/* Bytes that someone else owns; no NUL need follow them. */
struct job_bytes {
    const char *data;
    size_t size;
};

/* A UTF-8 copy in the pool, with a NUL after it and no byte-order mark. UTF-16 and UTF-32 are known
 * by their mark or their zero bytes; what is not valid UTF-8 is read as Windows-1252, a superset of
 * printable Latin-1. NULL when memory is short or the bytes are none of these. */
char *job_text_to_utf8(struct pool *pool, struct job_bytes bytes, size_t *size);

/* Whether the bytes open with a byte-order mark or look like UTF-16 or UTF-32. */
bool job_text_is_marked(struct job_bytes bytes);

/* Replaces control characters and bytes that are not UTF-8 by '?'. */
void job_text_scrub(char *text);

/* A finite decimal number that fills the text, but for blanks round it. */
bool job_text_to_number(struct job_bytes text, double *number);

/* Finds the known word nearest to a wrong one, and lists the known ones. Zero it, set `wrong`. */
struct job_hint {
    const char *wrong;
    const char *nearest; /* borrowed; NULL when nothing is near */
    size_t distance;
    int count;
    int listed;
    char list[700];
    char text[1100];
};

void job_hint_offer(struct job_hint *hint, const char *known);

/* Such as `did you mean "top"? Known: left, top`. It lives in the hint. */
const char *job_hint_text(struct job_hint *hint);

/* Appends to the string in a buffer as much as fits. */
void job_text_append(char *buffer, size_t capacity, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
