#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void error_set(struct error *error, enum error_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->code = code;
    if (length >= (int)sizeof error->message) {
        size_t end = sizeof error->message - 2;
        while (end > 0 && ((unsigned char)error->message[end] & 0xC0) == 0x80) {
            end--;
        }
        error->message[end] = '\0';
    }
}

const char *error_code_name(enum error_code code)
{
    static const char *const names[] = {
        [ERROR_NONE] = "none",
        [ERROR_INVALID_JOB] = "invalid_job",
        [ERROR_MESHING_FAILED] = "meshing_failed",
        [ERROR_NO_EQUILIBRIUM] = "no_equilibrium",
        [ERROR_NOT_CONVERGED] = "not_converged",
        [ERROR_OUT_OF_MEMORY] = "out_of_memory",
        [ERROR_TIMEOUT] = "timeout",
        [ERROR_CRASHED] = "crashed",
    };
    return names[code];
}
