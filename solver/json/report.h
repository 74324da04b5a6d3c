/* The faults found in a document, each with its JSON Pointer. */
#ifndef ABUT_JSON_REPORT_H
#define ABUT_JSON_REPORT_H

#include "base/error.h"
#include "base/pool.h"

enum job_verdict {
    JOB_ACCEPTED,
    JOB_BROKEN_JSON, /* one fault, with line and column */
    JOB_INVALID,     /* every fault found, up to a cap */
    JOB_TOO_LARGE,   /* over the parser's memory cap, or out of memory */
};

struct job_fault {
    const char *pointer; /* JSON Pointer; "" is the whole job */
    const char *detail;  /* what is wrong, and the cure */
};

/* Zero it before use; job_report_release frees it. */
struct job_report {
    struct pool pool;
    enum job_verdict verdict;
    int line;
    int column;
    int fault_count;
    struct job_fault *faults;
};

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

/* The report as one invalid_job (or out_of_memory) message. */
void job_report_to_error(const struct job_report *report, struct error *error);

void job_report_release(struct job_report *report);

#endif
