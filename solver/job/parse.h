/* From the bytes of a job file to a struct job. Thread-safe; reads no file. */
#ifndef ABUT_JOB_PARSE_H
#define ABUT_JOB_PARSE_H

#include <jansson.h>

#include "job/job.h"
#include "json/decode.h"

/* job_decode, then validation. The caller owns the result; NULL means see the report. */
struct job *job_parse(const char *bytes, size_t size, size_t memory_cap, struct job_report *report);

/* Names of the files that a decoded job refers to and its `files` lacks: a new array of strings.
 * What an .inp includes is known only once it is in `files`, so ask until none is missing. */
json_t *job_missing_files(const json_t *document);

#endif
