/* Numbers, users' text and base64 onto a stream that only this thread uses. Numbers avoid printf,
 * which would take most of the time on a large mesh. Write errors stay on the stream. */
#ifndef ABUT_RENDER_EMIT_H
#define ABUT_RENDER_EMIT_H

#include <stdint.h>
#include <stdio.h>

static inline void emit_char(FILE *stream, char character)
{
    putc_unlocked(character, stream);
}

void emit_text(FILE *stream, const char *text);

void emit_format(FILE *stream, const char *format, ...) __attribute__((format(printf, 2, 3)));

void emit_integer(FILE *stream, int64_t value);

/* Twelve significant digits. A finite value is a valid JSON number. */
void emit_rounded(FILE *stream, double value);

/* Reads back as the same double. */
void emit_exact(FILE *stream, double value);

/* With its quotes. */
void emit_json_string(FILE *stream, const char *text);

/* For content or a quoted attribute. Characters that XML forbids become U+FFFD. Text longer than
 * max_characters is cut, and ends in an ellipsis. */
void emit_xml_text(FILE *stream, const char *text, size_t max_characters);

/* Zero all but the stream to begin. */
struct emit_base64 {
    FILE *stream;
    size_t count;
    uint8_t pending[3 * 1024];
};

void emit_base64(struct emit_base64 *encoder, const void *data, size_t size);

/* Pads the end. The encoder may then begin again. */
void emit_base64_end(struct emit_base64 *encoder);

#endif
