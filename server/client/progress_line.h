/* A running job: a line for each step, and on a terminal a bar under them. */
#ifndef ABUT_CLIENT_PROGRESS_LINE_H
#define ABUT_CLIENT_PROGRESS_LINE_H

#include "client/options.h"
#include "client/task.h"

/* `step` is the next entry of the result's `steps`. */
void progress_step(const struct options *options, struct task *task, const json_t *step);

/* `progress` is {step, phase, fraction}. */
void progress_phase(const struct options *options, const json_t *progress);

#endif
