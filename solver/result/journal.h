/* Writes a job's folder and its progress lines as the steps come in (docs/worker.md). */
#ifndef ABUT_RESULT_JOURNAL_H
#define ABUT_RESULT_JOURNAL_H

#include <stdio.h>

#include "job/job.h"

struct journal_options {
    const char *folder;
    FILE *progress;
    double memory;
    double seconds;
    /* Ends the process. Called on another thread when a step is still at work past the time limit,
     * with NULL once result.json is written, or with the failure to write it. */
    void (*quit)(const struct journal_options *options, const struct error *failure);
};

/* Solves the job and writes its steps and result.json. */
bool journal_solve(const struct job *job, const struct journal_options *options,
                   struct error *error);

/* Writes a failure as result.json. */
bool journal_fail(const char *folder, const struct error *failure, struct error *error);

#endif
