/* Failures. A function that can fail returns false and fills a struct error; none exits. */
#ifndef ABUT_BASE_ERROR_H
#define ABUT_BASE_ERROR_H

#include <stdbool.h>

enum error_code {
    ERROR_NONE,
    ERROR_INVALID_JOB,
    ERROR_MESHING_FAILED,
    ERROR_NO_EQUILIBRIUM,
    ERROR_NOT_CONVERGED,
    ERROR_OUT_OF_MEMORY,
    ERROR_TIMEOUT,
    ERROR_CRASHED, /* also a failed system call: the fault is not the job's */
};

struct error {
    enum error_code code;
    char message[2048]; /* UTF-8; names the body or field, and what to try */
};

/* A message that is too long is cut between characters. */
void error_set(struct error *error, enum error_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The `error.code` of a failure document. */
const char *error_code_name(enum error_code code);

/* For `return error_fail(...)`. Macros, so that static analysis sees the false. */
#define error_fail(...) (error_set(__VA_ARGS__), false)
#define error_no_memory(error)                                                                     \
    error_fail(error, ERROR_OUT_OF_MEMORY, "out of memory; use a coarser mesh or a looser target")

#endif
