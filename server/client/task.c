#include "client/task.h"

#include <stdlib.h>

#include "client/encode.h"
#include "client/field.h"

static void end(struct task *task, json_t *document, enum exit_status status)
{
    json_decref(task->document);
    task->document = document;
    task->status = status;
}

void task_set_failure(struct task *task, enum exit_status status, const char *code,
                      const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = encode_line(format, arguments);
    va_end(arguments);
    end(task,
        json_pack("{s:{s:s,s:s}}", "error", "code", code, "message",
                  message ? message : "out of memory"),
        status);
    free(message);
}

void task_reject(struct task *task, json_t *faults)
{
    size_t count = json_array_size(faults);
    const json_t *first = json_array_get(faults, 0);
    const char *pointer = field_text(first, "pointer");
    char more[48] = "";
    if (count > 1) {
        snprintf(more, sizeof more, " (and %zu more)", count - 1);
    }
    task_set_failure(task, EXIT_BAD_INPUT, "invalid_job", "%s%s%s%s", pointer, *pointer ? ": " : "",
                     field_text(first, "detail"), more);
    json_object_set(json_object_get(task->document, "error"), "errors", faults);
}

const json_t *task_failure(const struct task *task)
{
    /* A status may carry its job's error, but is itself no failure. */
    const json_t *error = json_object_get(task->document, "error");
    return json_object_get(error, "code") && !json_object_get(task->document, "id") ? error : NULL;
}

static bool all_met(const json_t *result)
{
    size_t i = 0;
    const json_t *check = NULL;
    json_array_foreach (json_object_get(result, "checks"), i, check) {
        if (!json_is_true(json_object_get(check, "passed"))) {
            return false;
        }
    }
    return !json_is_false(json_object_get(result, "target_met"));
}

void task_finish(struct task *task, json_t *document)
{
    end(task, document, all_met(document) ? EXIT_DONE : EXIT_NOT_MET);
    const json_t *failure = task_failure(task);
    if (failure) {
        task->status = field_is(failure, "code", "invalid_job") ? EXIT_BAD_INPUT : EXIT_JOB_FAILED;
    }
}

enum exit_status task_worse(enum exit_status a, enum exit_status b)
{
    static const int rank[] = {[EXIT_DONE] = 0,
                               [EXIT_NOT_MET] = 1,
                               [EXIT_JOB_FAILED] = 2,
                               [EXIT_BAD_INPUT] = 3,
                               [EXIT_NO_SERVER] = 4};
    return rank[a] >= rank[b] ? a : b;
}

void task_take_mishap(struct task *task, struct task *saving)
{
    if (saving->document && !task->mishap) {
        task->mishap = json_incref(json_object_get(saving->document, "error"));
        task->status = task_worse(task->status, saving->status);
    }
    task_release(saving);
}

void task_release(struct task *task)
{
    json_decref(task->mishap);
    json_decref(task->document);
    free(task->out);
}
