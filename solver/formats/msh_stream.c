#include "formats/msh_stream.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

void msh_fail(struct msh_stream *stream, const char *format, ...)
{
    if (stream->failed) {
        return;
    }
    char problem[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    stream->failed = true;
    error_set(stream->error, ERROR_INVALID_JOB, "%s %td: %s", stream->binary_file ? "byte" : "line",
              stream->binary_file ? stream->at - stream->start : stream->line, problem);
}

void msh_require(struct msh_stream *stream, bool done)
{
    if (!done && !stream->failed) {
        stream->failed = true;
        error_set(stream->error, ERROR_OUT_OF_MEMORY, "out of memory; use a smaller mesh");
    }
}

static void skip_blanks(struct msh_stream *stream)
{
    for (; stream->at < stream->end && isspace((unsigned char)*stream->at); stream->at++) {
        if (*stream->at == '\n' && stream->in_record) {
            return;
        }
        stream->line += *stream->at == '\n';
    }
}

struct job_bytes msh_word(struct msh_stream *stream)
{
    skip_blanks(stream);
    const char *start = stream->at;
    while (stream->at < stream->end && !isspace((unsigned char)*stream->at)) {
        stream->at++;
    }
    return (struct job_bytes){start, (size_t)(stream->at - start)};
}

struct job_bytes msh_rest_of_line(struct msh_stream *stream)
{
    const char *newline = memchr(stream->at, '\n', (size_t)(stream->end - stream->at));
    struct job_bytes rest = {stream->at, (size_t)((newline ? newline : stream->end) - stream->at)};
    stream->at = newline ? newline + 1 : stream->end;
    stream->line += newline != NULL;
    return job_text_trim(rest);
}

static void fail_expecting(struct msh_stream *stream, const char *what, struct job_bytes word)
{
    if (word.size > 0) {
        msh_fail(stream, "expected %s, not \"%.*s\"%s", what, job_text_shown(word), word.data,
                 word.data[0] == '$' ? "; the section has fewer entries than its header says" : "");
    } else if (stream->at < stream->end) {
        msh_fail(stream, "expected %s, but the line ends", what);
    } else {
        msh_fail(stream, "expected %s, but the file is cut short; export it again", what);
    }
}

static uint64_t binary_bits(struct msh_stream *stream, int width, const char *what)
{
    if (stream->end - stream->at < width) {
        stream->at = stream->end;
        fail_expecting(stream, what, (struct job_bytes){"", 0});
        return 0;
    }
    stream->at += width;
    if (width == 4) {
        uint32_t bits = 0;
        memcpy(&bits, stream->at - width, sizeof bits);
        return stream->swapped ? __builtin_bswap32(bits) : bits;
    }
    uint64_t bits = 0;
    memcpy(&bits, stream->at - width, sizeof bits);
    return stream->swapped ? __builtin_bswap64(bits) : bits;
}

static int64_t text_integer(struct msh_stream *stream, int64_t least, int64_t most,
                            const char *what)
{
    struct job_bytes word = msh_word(stream);
    int64_t value = 0;
    if (!job_text_to_integer(word, &value) || value < least || value > most) {
        fail_expecting(stream, what, word);
        return 0;
    }
    return value;
}

int msh_int(struct msh_stream *stream, const char *what)
{
    if (stream->failed) {
        return 0;
    }
    return stream->binary ? (int32_t)binary_bits(stream, 4, what)
                          : (int)text_integer(stream, INT_MIN, INT_MAX, what);
}

int64_t msh_size(struct msh_stream *stream, const char *what)
{
    if (stream->failed) {
        return 0;
    }
    if (!stream->binary) {
        return text_integer(stream, 0, INT64_MAX, what);
    }
    uint64_t bits = binary_bits(stream, stream->size_width, what);
    if (bits > INT64_MAX) {
        msh_fail(stream, "expected %s; the file is damaged, so export it again", what);
        return 0;
    }
    return (int64_t)bits;
}

double msh_real(struct msh_stream *stream, const char *what)
{
    double value = 0;
    if (!stream->failed && stream->binary) {
        uint64_t bits = binary_bits(stream, sizeof value, what);
        memcpy(&value, &bits, sizeof value);
    } else if (!stream->failed) {
        struct job_bytes word = msh_word(stream);
        if (!job_text_to_number(word, &value)) {
            fail_expecting(stream, what, word);
        }
    }
    return stream->failed ? 0 : value;
}

void msh_begin_record(struct msh_stream *stream)
{
    if (!stream->binary) {
        skip_blanks(stream);
        stream->in_record = true;
    }
}

void msh_end_record(struct msh_stream *stream)
{
    if (stream->in_record) {
        struct job_bytes word = msh_word(stream);
        if (word.size > 0) {
            fail_expecting(stream, "the end of the line", word);
        }
    }
    stream->in_record = false;
}

static bool closes(struct job_bytes word, struct job_bytes name)
{
    return word.size == name.size + 3 && strncasecmp(word.data, "$End", 4) == 0 &&
           strncasecmp(word.data + 4, name.data + 1, name.size - 1) == 0;
}

void msh_end_section(struct msh_stream *stream, struct job_bytes name)
{
    struct job_bytes word = msh_word(stream);
    if (!closes(word, name)) {
        msh_fail(stream, "expected $End%.*s; %s", job_text_shown(name) - 1, name.data + 1,
                 word.size == 0        ? "the file is cut short, so export it again"
                 : word.data[0] == '$' ? "add it"
                                       : "the section has more entries than its header says");
    }
}

void msh_skip_section(struct msh_stream *stream, struct job_bytes name)
{
    struct msh_stream opening = *stream;
    for (struct job_bytes word = msh_word(stream); word.size > 0; word = msh_word(stream)) {
        if (closes(word, name)) {
            return;
        }
    }
    *stream = opening;
    msh_fail(stream, "%.*s is never closed; the file is cut short, so export it again",
             job_text_shown(name), name.data);
}
