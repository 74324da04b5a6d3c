#include "json/encoding.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "json/budget.h"

/* Bytes in the UTF-8 character at text, or 0 if there is none (RFC 3629). */
static size_t character_length(const char *text, size_t size)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        return 1;
    }
    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4 || length > size) {
        return 0;
    }
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

/* The first byte that is not part of a UTF-8 character, or NULL. */
static const char *find_stray(struct job_bytes bytes)
{
    for (size_t at = 0; at < bytes.size;) {
        size_t length = character_length(bytes.data + at, bytes.size - at);
        if (length == 0) {
            return bytes.data + at;
        }
        at += length;
    }
    return NULL;
}

static bool skip_prefix(struct job_bytes *bytes, const char *prefix, size_t size)
{
    if (bytes->size < size || memcmp(bytes->data, prefix, size) != 0) {
        return false;
    }
    bytes->data += size;
    bytes->size -= size;
    return true;
}

/* iconv's name for a wide encoding, or NULL. Skips any byte-order mark. */
static const char *wide_encoding(struct job_bytes *bytes)
{
    static const struct {
        const char *name;
        const char *mark;
        size_t width;
        size_t ascii_at; /* the one nonzero byte of an ASCII character */
    } encodings[] = {
        {"UTF-32LE", "\xFF\xFE\0\0", 4, 0},
        {"UTF-32BE", "\0\0\xFE\xFF", 4, 3},
        {"UTF-16LE", "\xFF\xFE", 2, 0},
        {"UTF-16BE", "\xFE\xFF", 2, 1},
    };
    while (skip_prefix(bytes, "\xEF\xBB\xBF", 3)) {
        /* Some tools add a mark to a file that has one. */
    }
    for (size_t e = 0; e < sizeof encodings / sizeof *encodings; e++) {
        bool ascii = bytes->size >= encodings[e].width;
        for (size_t i = 0; ascii && i < encodings[e].width; i++) {
            ascii = (bytes->data[i] != 0) == (i == encodings[e].ascii_at);
        }
        if (ascii || skip_prefix(bytes, encodings[e].mark, encodings[e].width)) {
            return encodings[e].name;
        }
    }
    return NULL;
}

bool job_text_is_marked(struct job_bytes bytes)
{
    size_t size = bytes.size;
    return wide_encoding(&bytes) || bytes.size != size;
}

static char *convert(struct pool *pool, struct job_bytes bytes, const char *encoding, size_t *size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return NULL;
    }
    char *input = (char *)bytes.data;
    char *text = NULL;
    size_t capacity = 0;
    *size = 0;
    while ((text = budget_grow(pool, text, &capacity, *size + bytes.size + 8, 1))) {
        char *output = text + *size;
        size_t room = capacity - *size - 1;
        bool done = iconv(converter, &input, &bytes.size, &output, &room) != (size_t)-1;
        *output = '\0';
        *size = (size_t)(output - text);
        if (done || errno != E2BIG) {
            text = done ? text : NULL;
            break;
        }
    }
    iconv_close(converter);
    return text;
}

char *job_text_to_utf8(struct pool *pool, struct job_bytes bytes, size_t *size)
{
    const char *encoding = wide_encoding(&bytes);
    if (encoding) {
        return convert(pool, bytes, encoding, size);
    }
    if (find_stray(bytes)) {
        /* Latin-1 takes any byte, so that a comment in some other code page does no harm. */
        char *western = convert(pool, bytes, "WINDOWS-1252", size);
        return western ? western : convert(pool, bytes, "ISO-8859-1", size);
    }
    char *text = budget_alloc(pool, bytes.size + 1, 1);
    if (text && bytes.data) {
        memcpy(text, bytes.data, bytes.size);
    }
    *size = bytes.size;
    return text;
}

const char *job_text_find_foreign(struct job_bytes bytes)
{
    const char *stray = wide_encoding(&bytes) ? NULL : find_stray(bytes);
    int run = 0;
    for (size_t at = 0; stray && at < bytes.size; at++) {
        /* Western words seldom have four accented letters in a row, and never these bytes. */
        run = (unsigned char)bytes.data[at] >= 0x80 ? run + 1 : 0;
        if (run >= 4 || (run > 0 && strchr("\x81\x8D\x8F\x90\x9D", bytes.data[at])) ||
            character_length(bytes.data + at, bytes.size - at) > 1) {
            return stray;
        }
    }
    return NULL;
}

char *job_text_to_lines(struct pool *pool, struct job_bytes bytes, size_t *size)
{
    char *text = job_text_to_utf8(pool, bytes, size);
    for (size_t i = 0; text && i < *size; i++) {
        if (text[i] == '\r' && text[i + 1] != '\n') {
            text[i] = '\n';
        }
    }
    return text;
}

void job_text_scrub(char *text)
{
    size_t size = strlen(text);
    for (size_t at = 0; at < size;) {
        size_t length = character_length(text + at, size - at);
        if (length == 0 || (unsigned char)text[at] < ' ' || text[at] == 0x7F) {
            text[at] = '?';
            length = 1;
        }
        at += length;
    }
}

struct job_bytes job_text_trim(struct job_bytes text)
{
    while (text.size > 0 && isspace((unsigned char)text.data[text.size - 1])) {
        text.size--;
    }
    while (text.size > 0 && isspace((unsigned char)text.data[0])) {
        text.data++;
        text.size--;
    }
    return text;
}

struct job_bytes job_text_unquote(struct job_bytes text)
{
    bool quoted = text.size >= 2 && text.data[0] == '"' && text.data[text.size - 1] == '"';
    return quoted ? (struct job_bytes){text.data + 1, text.size - 2} : text;
}

bool job_text_equals(struct job_bytes text, const char *word)
{
    return text.data && text.size == strlen(word) && strncasecmp(text.data, word, text.size) == 0;
}

int job_text_shown(struct job_bytes text)
{
    return text.size < 60 ? (int)text.size : 60;
}

bool job_text_to_integer(struct job_bytes text, int64_t *integer)
{
    size_t first = text.size > 0 && (text.data[0] == '-' || text.data[0] == '+');
    if (text.size == first || text.size - first > 18) {
        return false;
    }
    int64_t value = 0;
    for (size_t i = first; i < text.size; i++) {
        if (text.data[i] < '0' || text.data[i] > '9') {
            return false;
        }
        value = 10 * value + (text.data[i] - '0');
    }
    *integer = text.data[0] == '-' ? -value : value;
    return true;
}

bool job_text_to_number(struct job_bytes text, double *number)
{
    text = job_text_trim(text);
    char digits[80];
    if (text.size == 0 || text.size >= sizeof digits) {
        return false;
    }
    for (size_t i = 0; i < text.size; i++) {
        char c = text.data[i];
        /* Fortran writes a double's exponent with D. strtod would also take hex and "nan". */
        digits[i] = c == 'd' || c == 'D' || c == 'E' ? 'e' : c;
        if (!isdigit((unsigned char)c) && digits[i] != 'e' && c != '.' && c != '-' && c != '+') {
            return false;
        }
    }
    digits[text.size] = '\0';
    char *end = NULL;
    *number = strtod(digits, &end);
    return *end == '\0' && isfinite(*number);
}

void job_text_append(char *buffer, size_t capacity, const char *format, ...)
{
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, capacity - used, format, arguments);
    va_end(arguments);
}
