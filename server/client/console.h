/* All that the command prints about a job goes through here, so that no job or server can send
 * control characters to the terminal. */
#ifndef ABUT_CLIENT_CONSOLE_H
#define ABUT_CLIENT_CONSOLE_H

#include <jansson.h>
#include <stdio.h>

/* One line, cleaned by encode_line. A NULL stream prints nothing. */
void console_line(FILE *stream, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Text of several lines, each after `indent`. */
void console_lines(FILE *stream, const char *indent, const char *text);

/* One line, except on a terminal, where it is folded between words to stay right of `label`. */
void console_paragraph(FILE *stream, const char *label, const char *text);

/* A document on one line of standard output, in ASCII. */
void console_json(const json_t *document);

/* Draws a progress bar if standard error is a terminal. The next line printed erases it. */
void console_bar(double fraction, const char *format, ...) __attribute__((format(printf, 2, 3)));

void console_erase_bar(void);

#endif
