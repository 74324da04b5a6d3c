/* What can be known of a STEP file without a CAD kernel. */
#ifndef ABUT_FORMATS_STEP_TEXT_H
#define ABUT_FORMATS_STEP_TEXT_H

#include "base/error.h"
#include "json/encoding.h"

/* Is this a whole STEP file that stands alone? OpenCASCADE opens the files that an assembly refers
 * to. Fails with invalid_job, or when the budget runs short. */
bool step_text_check(struct job_bytes text, struct error *error);

#endif
