/* Small conversions to and from text. */
#ifndef ABUT_COMMON_TEXT_H
#define ABUT_COMMON_TEXT_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    TEXT_TIME_SIZE = 32,
    TEXT_SHA256_SIZE = 65,
};

int64_t text_epoch_milliseconds(void);

/* RFC 3339, in UTC. */
void text_time(char text[TEXT_TIME_SIZE], int64_t epoch_milliseconds);

/* An even number of hexadecimal digits, at most 64, fit for a secret; then a NUL. */
bool text_random(char *text, size_t digits);

bool text_sha256(char text[TEXT_SHA256_SIZE], const void *data, size_t size);

/* Copies as many whole UTF-8 characters as fit in `size` bytes with the NUL. */
void text_copy(char *copy, size_t size, const char *text);

/* Whether `text` is not empty and holds only ASCII letters, digits and characters of `others`. */
bool text_is_word(const char *text, const char *others);

/* Reads a whole string of decimal digits. */
bool text_to_count(const char *text, int64_t *count);

/* A new JSON string, even from bytes that are not UTF-8. */
json_t *text_to_json(const char *text);

/* Compact JSON that the caller frees with free(), whatever allocator jansson has. */
char *text_from_json(const json_t *value, size_t flags);

#endif
