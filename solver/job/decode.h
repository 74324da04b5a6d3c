#ifndef ABUT_JOB_DECODE_H
#define ABUT_JOB_DECODE_H

#include "job/parse.h"
#include "job/text.h"

/* job_decode within an open budget. A document with duplicate keys is still returned, with them in
 * the report, so that its other faults can be listed too. The caller owns it. */
json_t *job_decode_document(struct job_bytes bytes, struct job_report *report);

#endif
