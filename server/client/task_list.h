/* The tasks of one command, from its operands to its exit status. */
#ifndef ABUT_CLIENT_TASK_LIST_H
#define ABUT_CLIENT_TASK_LIST_H

#include "client/options.h"
#include "client/task.h"

struct batch {
    const struct options *options;
    int count;
    struct task *tasks;
    int reported; /* by batch_report_result */
};

/* Makes a task of each operand, and the folders for --out and --junit, so that a bad path is found
 * before any work is done. On failure it has printed why and holds nothing. */
bool batch_open(struct batch *batch, const struct options *options);

/* Prints a task that has ended on a failure, or with --json any task. False if it printed nothing,
 * which leaves the words to the caller. */
bool batch_report_plain(const struct options *options, const struct task *task);

/* Saves and prints a task that has ended on a result or a failure. */
void batch_report_result(struct batch *batch, struct task *task);

/* Writes the JUnit report, frees the tasks and returns their worst status. */
enum exit_status batch_close(struct batch *batch);

#endif
