#include "client/console.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "client/encode.h"
#include "client/field.h"

static bool bar_shown;

void console_erase_bar(void)
{
    if (bar_shown) {
        fputs("\r\033[K", stderr);
        bar_shown = false;
    }
}

void console_line(FILE *stream, const char *format, ...)
{
    if (!stream) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    char *line = encode_line(format, arguments);
    va_end(arguments);
    console_erase_bar();
    fprintf(stream, "%s\n", line ? line : "out of memory");
    fflush(stream);
    free(line);
}

void console_lines(FILE *stream, const char *indent, const char *text)
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        console_line(stream, "%s%.*s", indent, (int)length, text);
        text += length + (text[length] == '\n');
    }
}

/* DEL is the one control character that jansson leaves as it is. */
static int print_json_piece(const char *piece, size_t size, void *stream)
{
    for (size_t i = 0; i < size; i++) {
        if (piece[i] == 0x7F) {
            fputs("\\u007f", stream);
        } else {
            fputc(piece[i], stream);
        }
    }
    return 0;
}

void console_json(const json_t *document)
{
    console_erase_bar();
    json_dump_callback(document, print_json_piece, stdout,
                       JSON_COMPACT | JSON_ENSURE_ASCII | FIELD_DIGITS);
    fputc('\n', stdout);
    fflush(stdout);
}

/* 0 unless the stream is a terminal that can erase a line. */
static int terminal_columns(FILE *stream)
{
    const char *kind = getenv("TERM");
    struct winsize size;
    if ((kind && strcmp(kind, "dumb") == 0) || ioctl(fileno(stream), TIOCGWINSZ, &size) != 0) {
        return 0;
    }
    return size.ws_col > 0 ? size.ws_col : 80;
}

void console_paragraph(FILE *stream, const char *label, const char *text)
{
    int indent = (int)strlen(label);
    int room = terminal_columns(stream) - indent;
    const char *space = NULL;
    while (room > 0 && strlen(text) > (size_t)room && (space = memrchr(text, ' ', room + 1))) {
        console_line(stream, "%-*s%.*s", indent, label, (int)(space - text), text);
        text = space + 1;
        label = "";
    }
    console_line(stream, "%-*s%s", indent, label, text);
}

void console_bar(double fraction, const char *format, ...)
{
    static const char full[] = "####################";
    int width = (int)strlen(full);
    /* A line that wrapped could not be erased. */
    int room = terminal_columns(stderr) - width - (int)sizeof "  [] 100%  ";
    if (room < 0) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    char *label = encode_line(format, arguments);
    va_end(arguments);
    double done = fmin(fmax(fraction, 0), 1);
    fprintf(stderr, "\r\033[K  [%-*.*s] %3.0f%%  %.*s", width, (int)(done * width), full,
            100 * done, room, label ? label : "");
    bar_shown = true;
    free(label);
}
