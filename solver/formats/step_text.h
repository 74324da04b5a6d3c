/* What can be known of a STEP file without a CAD kernel, and the text that the kernel is given. */
#ifndef ABUT_FORMATS_STEP_TEXT_H
#define ABUT_FORMATS_STEP_TEXT_H

#include "base/error.h"
#include "json/encoding.h"

/* Checks that this is a whole STEP file that stands alone and defines every entity that it uses,
 * and makes its plain text. Fails with invalid_job, or when the budget runs short.
 *
 * The plain text is spelt so that OpenCASCADE cannot divide it otherwise: a record a line, words in
 * capitals, no comments, no apostrophes within strings. Every unit of length becomes the
 * millimetre, to which OpenCASCADE converts, so the file's numbers arrive unchanged. The pool owns
 * it, and a NUL follows it. */
bool step_text_read(struct pool *pool, struct job_bytes text, struct job_bytes *plain,
                    struct error *error);

#endif
