/* Filling a job_report. */
#ifndef ABUT_JSON_REPORT_H
#define ABUT_JSON_REPORT_H

#include "job/parse.h"

enum {
    JOB_MAX_FAULTS = 100,
    JOB_POINTER_SIZE = 1024,
    JOB_DETAIL_SIZE = 1800,
};

/* Copies both strings, made safe to print. A report that was clean becomes JOB_INVALID. */
void job_report_add(struct job_report *report, const char *pointer, const char *detail);

bool job_report_is_full(const struct job_report *report);

/* If the thread's budget ran short, that becomes the report's one fault. */
void job_report_shortage(struct job_report *report, size_t memory_cap);

/* Appends a reference token (RFC 6901): the key, or the index if the key is NULL. */
void job_pointer_append(char pointer[JOB_POINTER_SIZE], const char *key, size_t index);

#endif
