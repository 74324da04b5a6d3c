#include "client/encode.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The length of the UTF-8 sequence that starts the text, or 0 if it is malformed. */
static size_t decode(const unsigned char *text, uint32_t *code)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = text[0];
    if (text[0] < 0x80) {
        return 1;
    }
    if (text[0] < 0xC0 || text[0] >= 0xF8) {
        return 0;
    }
    size_t length = 2 + (text[0] >= 0xE0) + (text[0] >= 0xF0);
    *code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (text[i] & 0x3F);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < smallest[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

static bool is_printable(uint32_t code)
{
    bool control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
    bool reorders = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    bool not_xml = code == 0xFFFE || code == 0xFFFF;
    return !control && !reorders && !not_xml;
}

static void clean(const unsigned char *from, char *to)
{
    while (*from) {
        uint32_t code = 0;
        size_t length = decode(from, &code);
        if (length > 0 && is_printable(code)) {
            to = mempcpy(to, from, length);
            from += length;
        } else if (strchr("\t\r\n", *from)) {
            *to++ = ' ';
            from++;
        } else {
            to += snprintf(to, sizeof "\\xNN", "\\x%02x", *from++);
        }
    }
    *to = '\0';
}

char *encode_line(const char *format, va_list arguments)
{
    char *raw = NULL;
    int length = vasprintf(&raw, format, arguments);
    if (length < 0) {
        return NULL;
    }
    char *text = malloc(4 * (size_t)length + 1);
    if (text) {
        clean((const unsigned char *)raw, text);
    }
    free(raw);
    return text;
}

char *encode_base64(const void *data, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *bytes = data;
    char *text = malloc((size + 2) / 3 * 4 + 1);
    if (!text) {
        return NULL;
    }
    char *end = text;
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++) {
            group = group << 8 | (at + i < size ? bytes[at + i] : 0);
        }
        for (size_t i = 0; i < 4; i++) {
            *end++ = at + i <= size ? digits[group >> (18 - 6 * i) & 0x3F] : '=';
        }
    }
    *end = '\0';
    return text;
}
