#include "render/emit.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>

enum {
    ROUNDED_DIGITS = 12,
    SHORT_DIGITS = 15,
    MAX_EXACT_POWER = 22, /* 10^22 is the last power of ten that a double holds exactly */
};

static const double POWERS_OF_TEN[MAX_EXACT_POWER + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};

/* significand * 10^exponent */
struct decimal {
    int64_t significand;
    int exponent;
};

void emit_text(FILE *stream, const char *text)
{
    fputs_unlocked(text, stream);
}

void emit_format(FILE *stream, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stream, format, arguments);
    va_end(arguments);
}

/* Writes value / 10^decimals. */
static void emit_fixed(FILE *stream, int64_t value, int decimals)
{
    char digits[48];
    int count = 0;
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
    do {
        digits[count++] = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0 || count <= decimals);
    if (value < 0) {
        emit_char(stream, '-');
    }
    while (count > 0) {
        if (count == decimals) {
            emit_char(stream, '.');
        }
        emit_char(stream, digits[--count]);
    }
}

void emit_integer(FILE *stream, int64_t value)
{
    emit_fixed(stream, value, 0);
}

static double times_power_of_ten(double value, int power)
{
    for (; power > MAX_EXACT_POWER; power -= MAX_EXACT_POWER) {
        value *= POWERS_OF_TEN[MAX_EXACT_POWER];
    }
    for (; power < -MAX_EXACT_POWER; power += MAX_EXACT_POWER) {
        value /= POWERS_OF_TEN[MAX_EXACT_POWER];
    }
    return power < 0 ? value / POWERS_OF_TEN[-power] : value * POWERS_OF_TEN[power];
}

/* Of a finite value, with no trailing zeros. */
static struct decimal round_to_digits(double value, int digits)
{
    if (value == 0) {
        return (struct decimal){0};
    }
    int exponent = (int)floor(ilogb(value) * (M_LN2 / M_LN10)) + 1 - digits; /* or one too few */
    if (fabs(times_power_of_ten(value, -exponent)) >= POWERS_OF_TEN[digits]) {
        exponent++;
    }
    struct decimal decimal = {llrint(times_power_of_ten(value, -exponent)), exponent};
    while (decimal.significand % 10 == 0) {
        decimal.significand /= 10;
        decimal.exponent++;
    }
    return decimal;
}

static void emit_decimal(FILE *stream, struct decimal decimal)
{
    int decimals = 0; /* of the scientific form */
    while (fabs((double)decimal.significand) >= POWERS_OF_TEN[decimals + 1]) {
        decimals++;
    }
    int magnitude = decimal.exponent + decimals;
    if (magnitude < -4 || magnitude >= ROUNDED_DIGITS) {
        emit_fixed(stream, decimal.significand, decimals);
        emit_char(stream, 'e');
        emit_integer(stream, magnitude);
    } else if (decimal.exponent < 0) {
        emit_fixed(stream, decimal.significand, -decimal.exponent);
    } else {
        emit_integer(stream, decimal.significand * (int64_t)POWERS_OF_TEN[decimal.exponent]);
    }
}

void emit_rounded(FILE *stream, double value)
{
    if (isfinite(value)) {
        emit_decimal(stream, round_to_digits(value, ROUNDED_DIGITS));
    } else {
        emit_format(stream, "%g", value);
    }
}

void emit_exact(FILE *stream, double value)
{
    if (isfinite(value)) {
        /* One operation on exact operands rounds as a reader will (Clinger, 1990). */
        struct decimal decimal = round_to_digits(value, SHORT_DIGITS);
        if (decimal.exponent >= -MAX_EXACT_POWER && decimal.exponent <= MAX_EXACT_POWER &&
            times_power_of_ten((double)decimal.significand, decimal.exponent) == value) {
            emit_decimal(stream, decimal);
            return;
        }
    }
    emit_format(stream, "%.17g", value);
}

void emit_json_string(FILE *stream, const char *text)
{
    emit_char(stream, '"');
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || strchr("\"\\<", *text)) {
            emit_format(stream, "\\u%04x", *text);
        } else {
            emit_char(stream, *text);
        }
    }
    emit_char(stream, '"');
}

static bool forbidden_in_xml(const char *character)
{
    return (unsigned char)*character < ' ' || strncmp(character, "\xEF\xBF\xBE", 3) == 0 ||
           strncmp(character, "\xEF\xBF\xBF", 3) == 0;
}

void emit_xml_text(FILE *stream, const char *text, size_t max_characters)
{
    for (size_t count = 0; *text; count++) {
        size_t length = 1;
        while (((unsigned char)text[length] & 0xC0) == 0x80) {
            length++;
        }
        if (count + 1 == max_characters && text[length]) {
            emit_text(stream, "…");
            return;
        }
        if (strchr("<>&\"'\t\n\r", *text)) {
            emit_format(stream, "&#%d;", *text);
        } else if (forbidden_in_xml(text)) {
            emit_text(stream, "\xEF\xBF\xBD");
        } else {
            fwrite_unlocked(text, 1, length, stream);
        }
        text += length;
    }
}

void emit_base64_end(struct emit_base64 *encoder)
{
    static const char ALPHABET[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char text[sizeof encoder->pending / 3 * 4];
    size_t missing = (3 - encoder->count % 3) % 3;
    size_t length = 0;
    memset(encoder->pending + encoder->count, 0, missing);
    for (size_t i = 0; i < encoder->count; i += 3) {
        const uint8_t *bytes = encoder->pending + i;
        uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
        text[length++] = ALPHABET[bits >> 18];
        text[length++] = ALPHABET[bits >> 12 & 63];
        text[length++] = ALPHABET[bits >> 6 & 63];
        text[length++] = ALPHABET[bits & 63];
    }
    memset(text + length - missing, '=', missing);
    fwrite_unlocked(text, 1, length, encoder->stream);
    encoder->count = 0;
}

void emit_base64(struct emit_base64 *encoder, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    while (size > 0) {
        size_t room = sizeof encoder->pending - encoder->count;
        size_t taken = size < room ? size : room;
        memcpy(encoder->pending + encoder->count, bytes, taken);
        encoder->count += taken;
        bytes += taken;
        size -= taken;
        if (taken == room) {
            emit_base64_end(encoder); /* whole triples, so no padding */
        }
    }
}
