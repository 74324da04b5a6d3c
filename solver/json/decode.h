/* From the bytes of a file to a JSON tree, forgiving what editors add. */
#ifndef ABUT_JSON_DECODE_H
#define ABUT_JSON_DECODE_H

#include <jansson.h>

#include "json/encoding.h"
#include "json/report.h"

/* Reads JSON as people save it: byte-order marks, UTF-16, Latin-1, comments, trailing commas.
 * Nesting is bounded, and memory by memory_cap (0: no cap). The caller owns the result; NULL means
 * see the report. */
json_t *job_decode(const char *bytes, size_t size, size_t memory_cap, struct job_report *report);

/* job_decode within an open budget. A document with duplicate keys is still returned, with them in
 * the report, so that its other faults can be listed too. The caller owns it. */
json_t *job_decode_document(struct job_bytes bytes, struct job_report *report);

#endif
