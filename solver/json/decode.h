#ifndef ABUT_JSON_DECODE_H
#define ABUT_JSON_DECODE_H

#include "job/parse.h"
#include "json/encoding.h"

/* job_decode within an open budget. A document with duplicate keys is still returned, with them in
 * the report, so that its other faults can be listed too. The caller owns it. */
json_t *job_decode_document(struct job_bytes bytes, struct job_report *report);

#endif
