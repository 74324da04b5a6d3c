#include "common/text.h"

#include <ctype.h>
#include <errno.h>
#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int64_t text_epoch_milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void text_time(char text[TEXT_TIME_SIZE], int64_t epoch_milliseconds)
{
    time_t seconds = epoch_milliseconds / 1000;
    struct tm parts;
    size_t length = strftime(text, TEXT_TIME_SIZE, "%FT%T", gmtime_r(&seconds, &parts));
    snprintf(text + length, TEXT_TIME_SIZE - length, ".%03dZ", (int)(epoch_milliseconds % 1000));
}

static bool to_hexadecimal(char *text, gnutls_datum_t bytes)
{
    size_t room = 2 * bytes.size + 1;
    return gnutls_hex_encode(&bytes, text, &room) == 0;
}

bool text_random(char *text, size_t digits)
{
    unsigned char bytes[32];
    return digits <= 2 * sizeof bytes && gnutls_rnd(GNUTLS_RND_KEY, bytes, digits / 2) == 0 &&
           to_hexadecimal(text, (gnutls_datum_t){bytes, digits / 2});
}

bool text_sha256(char text[TEXT_SHA256_SIZE], const void *data, size_t size)
{
    unsigned char digest[32];
    return gnutls_hash_fast(GNUTLS_DIG_SHA256, data, size, digest) == 0 &&
           to_hexadecimal(text, (gnutls_datum_t){digest, sizeof digest});
}

void text_copy(char *copy, size_t size, const char *text)
{
    size_t length = strnlen(text, size - 1);
    while (length > 0 && ((unsigned char)text[length] & 0xC0) == 0x80) {
        length--;
    }
    memcpy(copy, text, length);
    copy[length] = '\0';
}

bool text_is_word(const char *text, const char *others)
{
    for (const char *c = text; *c; c++) {
        if (!isalnum((unsigned char)*c) && !strchr(others, *c)) {
            return false;
        }
    }
    return *text != '\0';
}

bool text_to_count(const char *text, int64_t *count)
{
    char *end = NULL;
    errno = 0;
    *count = strtoll(text, &end, 10);
    return isdigit((unsigned char)*text) && *end == '\0' && errno == 0;
}

json_t *text_to_json(const char *text)
{
    json_t *string = json_string(text);
    char *ascii = string ? NULL : strdup(text);
    if (ascii) {
        for (char *c = ascii; *c; c++) {
            *c = isascii(*c) ? *c : '?';
        }
        string = json_string(ascii);
        free(ascii);
    }
    return string;
}

char *text_from_json(const json_t *value, size_t flags)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) {
        return NULL;
    }
    bool written = json_dumpf(value, stream, JSON_COMPACT | flags) == 0;
    if (fclose(stream) != 0 || !written) {
        free(text);
        return NULL;
    }
    return text;
}
