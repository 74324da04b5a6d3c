/* One operand of the command, a job file or a job's id, and what became of it. */
#ifndef ABUT_CLIENT_TASK_H
#define ABUT_CLIENT_TASK_H

#include <jansson.h>
#include <stdbool.h>

#include "base/error.h"

enum exit_status {
    EXIT_DONE = 0,
    EXIT_JOB_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_NOT_MET = 3, /* the target, or a check */
    EXIT_NO_SERVER = 4,
};

/* Owns all but the operand. */
struct task {
    const char *operand;
    char *out;        /* its folder under --out, or NULL */
    char id[65];      /* on the server; empty until it has one */
    json_t *document; /* what --json prints: a result, a failure or a status; NULL until it ends */
    json_t *mishap;   /* {code, message} if its files could not be saved, else NULL */
    enum exit_status status;
    size_t steps_shown;
    bool announced; /* its heading has been printed */
};

/* Ends the task with a failure document. Returns false, for `return task_fail(...)`. */
void task_set_failure(struct task *task, enum exit_status status, const char *code,
                      const char *format, ...) __attribute__((format(printf, 4, 5)));
#define task_fail(...) (task_set_failure(__VA_ARGS__), false)

/* For a file on this machine that could not be read or written. */
#define task_fail_file(task, error) task_fail(task, EXIT_BAD_INPUT, "file", "%s", (error)->message)

/* Ends the task as an invalid job, with an array of {pointer, detail}, which is borrowed. */
void task_reject(struct task *task, json_t *faults);

/* Ends the task with a document, which it takes over, and the status that the document implies. */
void task_finish(struct task *task, json_t *document);

/* Records that an ended task's files were not saved, which must not cost the user its result.
 * `saving` is a task that stood for that work; if it failed, its failure is taken and released. */
void task_take_mishap(struct task *task, struct task *saving);

/* The {code, message} of a task that ended on a failure, else NULL. Borrowed. */
const json_t *task_failure(const struct task *task);

/* The status that a script must hear of first: 4, then 2, 1, 3 and 0. */
enum exit_status task_worse(enum exit_status a, enum exit_status b);

void task_release(struct task *task);

#endif
