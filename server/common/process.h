/* Child processes. Each leads a process group, yields the processor and memory to the daemon, and
 * is killed by the kernel when the thread that started it ends, however that happens. */
#ifndef ABUT_COMMON_PROCESS_H
#define ABUT_COMMON_PROCESS_H

#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"

/* The descriptors belong to the process until process_close; -1 once closed. */
struct process {
    pid_t pid;
    int exit;   /* readable once the process has ended */
    int input;  /* its standard input */
    int output; /* its standard output; does not block */
    int errors; /* its standard error; does not block */
};

/* A program that cannot be run says so on its standard error and exits with 127. */
bool process_start(struct process *process, const char *const arguments[], struct error *error);

bool process_has_ended(const struct process *process);

/* Kills the whole group, without waiting. */
void process_kill(const struct process *process);

/* Kills what is left of the group, waits, and returns the wait status. */
int process_close(struct process *process);

/* Resident bytes, less those that files such as shared libraries back. */
int64_t process_private_memory(pid_t pid);

/* Reads what is ready from `output` or `errors`, and closes it at its end. Returns the count. */
size_t process_read(int *descriptor, char *bytes, size_t size);

/* "exited with status 3", "was killed by signal 9 (Killed)". */
void process_describe_end(int status, char *text, size_t size);

/* Runs a program to its end, for at most `seconds` and only until `abort` (a descriptor, or -1) is
 * readable. True if it exits with 0; otherwise the error quotes its standard error. The caller
 * frees *output, its standard output, unless `output` is NULL. */
bool process_run(const char *const arguments[], double seconds, int abort, char **output,
                 struct error *error);

#endif
