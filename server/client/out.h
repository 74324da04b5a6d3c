/* The folder that --out names: result.json and the last step's files. */
#ifndef ABUT_CLIENT_OUT_H
#define ABUT_CLIENT_OUT_H

#include "client/task.h"

/* Ends with NULL. */
extern const char *const out_step_files[];

/* Creates a folder and those above it. */
bool out_make_folders(const char *path, struct error *error);

/* Sets each task's folder: `folder` itself for one task, and for several a folder inside it that is
 * named after the operand. */
bool out_assign(const char *folder, struct task *tasks, int count, struct error *error);

/* Fails the task, and takes its folder away, if its output would replace the file `input`. */
bool out_protect(struct task *task, const char *input);

/* Removes an earlier run's files, so that none is taken for this run's. */
void out_clear(const struct task *task);

/* Gives the ended task a mishap. */
void out_fail(struct task *task, const struct error *error);

/* Writes the ended task's document as result.json, or else calls out_fail. */
void out_write_result(struct task *task);

#endif
