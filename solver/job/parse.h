/* From the bytes of a job file to a struct job. Thread-safe; reads no file. */
#ifndef ABUT_JOB_PARSE_H
#define ABUT_JOB_PARSE_H

#include <jansson.h>

#include "job/job.h"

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

/* Reads JSON as people save it: byte-order marks, UTF-16, Latin-1, comments, trailing commas.
 * Nesting is bounded, and memory by memory_cap (0: no cap). The caller owns the result; NULL means
 * see the report. */
json_t *job_decode(const char *bytes, size_t size, size_t memory_cap, struct job_report *report);

/* job_decode, then validation. The caller owns the result; NULL means see the report. */
struct job *job_parse(const char *bytes, size_t size, size_t memory_cap, struct job_report *report);

/* Names of the files that a decoded job refers to and its `files` lacks: a new array of strings.
 * What an .inp includes is known only once it is in `files`, so ask until none is missing. */
json_t *job_missing_files(const json_t *document);

/* The report as one invalid_job (or out_of_memory) message. */
void job_report_to_error(const struct job_report *report, struct error *error);

void job_report_release(struct job_report *report);

#endif
