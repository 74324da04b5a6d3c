/* Text as people save it, and text for messages. */
#ifndef ABUT_JSON_ENCODING_H
#define ABUT_JSON_ENCODING_H

#include <stdint.h>

#include "base/pool.h"

/* Bytes that someone else owns; no NUL need follow them. */
struct job_bytes {
    const char *data;
    size_t size;
};

/* A UTF-8 copy in the pool, with a NUL after it and no byte-order mark. UTF-16 and UTF-32 are known
 * by their mark or their zero bytes; what is not valid UTF-8 is read as Windows-1252, a superset of
 * printable Latin-1. NULL when memory is short or UTF-16 or UTF-32 is broken. */
char *job_text_to_utf8(struct pool *pool, struct job_bytes bytes, size_t *size);

/* Where the bytes, being neither marked nor UTF-8, show that they are not Western text either: a
 * stray byte among UTF-8, or another code page's. NULL if nowhere. */
const char *job_text_find_foreign(struct job_bytes bytes);

/* job_text_to_utf8, with every line ended by a line feed, even if it was by a carriage return
 * alone. */
char *job_text_to_lines(struct pool *pool, struct job_bytes bytes, size_t *size);

/* Whether the bytes open with a byte-order mark or look like UTF-16 or UTF-32. */
bool job_text_is_marked(struct job_bytes bytes);

/* Replaces control characters and bytes that are not UTF-8 by '?'. */
void job_text_scrub(char *text);

struct job_bytes job_text_trim(struct job_bytes text);

/* Less any double quotes round it. */
struct job_bytes job_text_unquote(struct job_bytes text);

/* In any letter case. */
bool job_text_equals(struct job_bytes text, const char *word);

/* How much of it a message shows: the precision for %.*s. */
int job_text_shown(struct job_bytes text);

/* Up to 18 digits, with or without a sign, that fill the text. */
bool job_text_to_integer(struct job_bytes text, int64_t *integer);

/* A finite decimal number that fills the text, but for blanks round it. */
bool job_text_to_number(struct job_bytes text, double *number);

/* Appends to the string in a buffer as much as fits. */
void job_text_append(char *buffer, size_t capacity, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
