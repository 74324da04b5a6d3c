/* A result or a failure in words. */
#ifndef ABUT_CLIENT_SUMMARY_H
#define ABUT_CLIENT_SUMMARY_H

#include <jansson.h>
#include <stdio.h>

void summary_print_result(FILE *stream, const char *title, const json_t *result);

/* Those of a result or of a valid job, but for the suspect flags. */
void summary_print_warnings(FILE *stream, const json_t *result);

/* The verdict's line, and under it the suspect flags. */
void summary_print_verdict(FILE *stream, const char *title, const json_t *result);

/* `failure` is {code, message, errors?}. */
void summary_print_failure(FILE *stream, const char *title, const json_t *failure);

struct summary_phrase {
    char text[1024];
};

/* Whether the result is suspect, whether the target was met, and if not what stopped the job. */
struct summary_phrase summary_verdict(const json_t *result);

/* A check's value and its allowed range. */
struct summary_phrase summary_check(const json_t *result, const json_t *check);

#endif
