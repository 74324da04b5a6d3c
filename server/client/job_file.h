/* A job file and the files that it names, as one document for a worker or a server. */
#ifndef ABUT_CLIENT_JOB_FILE_H
#define ABUT_CLIENT_JOB_FILE_H

#include "client/task.h"

struct job_file {
    char *bytes; /* the caller frees it, also after a failure */
    size_t size;
};

/* Reads the task's operand ("-" is standard input) and fills its `files`. On failure, as with
 * job_file_validate, the task has ended. */
bool job_file_load(struct job_file *file, struct task *task);

/* Adds the parser's warnings to the array `warnings`, unless that is NULL. */
bool job_file_validate(const struct job_file *file, struct task *task, json_t *warnings);

#endif
