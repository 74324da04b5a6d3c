/* The job's `checks`, held against the result. */
#include <stdlib.h>
#include <string.h>

#include "result/result.h"

/* Follows a JSON Pointer (RFC 6901), unescaping it in place. */
static const json_t *follow(const json_t *value, char *pointer)
{
    char *rest = *pointer == '/' ? pointer + 1 : NULL;
    while (value && rest) {
        char *token = strsep(&rest, "/");
        char *kept = token;
        for (const char *c = token; *c; c++) {
            *kept++ = *c == '~' && c[1] ? "~/"[*++c == '1'] : *c;
        }
        *kept = '\0';
        if (json_is_array(value)) {
            bool is_index = *token && token[strspn(token, "0123456789")] == '\0';
            value = is_index ? json_array_get(value, strtoul(token, NULL, 10)) : NULL;
        } else {
            value = json_object_get(value, token);
        }
    }
    return value;
}

static json_t *run_check(const struct job_check *check, const json_t *result)
{
    char *pointer = strdup(check->path);
    if (!pointer) {
        return NULL;
    }
    const json_t *found = follow(result, pointer);
    free(pointer);
    bool usable = json_is_number(found) || json_is_boolean(found);
    double value = json_is_boolean(found) ? json_is_true(found) : json_number_value(found);
    json_t *message = NULL;
    if (!usable) {
        message = json_sprintf(found ? "%s is not a number" : "the result has no %s", check->path);
    } else if (value < check->min) {
        message = json_sprintf("%.9g is under the minimum, %.9g", value, check->min);
    } else if (value > check->max) {
        message = json_sprintf("%.9g is over the maximum, %.9g", value, check->max);
    }
    /* json_real of an infinite limit is NULL, which leaves the member out. */
    return json_pack("{ss ss so so* so* sb so*}", "name", check->name, "path", check->path, "value",
                     usable ? json_real(value) : json_null(), "min", json_real(check->min), "max",
                     json_real(check->max), "passed",
                     usable && value >= check->min && value <= check->max, "message", message);
}

json_t *result_checks(const struct job *job, const json_t *result)
{
    json_t *checks = json_array();
    for (int i = 0; i < job->check_count; i++) {
        if (json_array_append_new(checks, run_check(&job->checks[i], result)) != 0) {
            json_decref(checks);
            return NULL;
        }
    }
    return checks;
}
