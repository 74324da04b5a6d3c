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
};

/* Solves the job and writes its steps and result.json. */
bool journal_solve(const struct job *job, const struct journal_options *options,
                   struct error *error);

/* Writes a failure as result.json. */
bool journal_fail(const char *folder, const struct error *failure, struct error *error);

#endif
