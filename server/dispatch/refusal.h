/* What sbatch's refusals mean for a job. */
#ifndef ABUT_DISPATCH_REFUSAL_H
#define ABUT_DISPATCH_REFUSAL_H

#include <stdbool.h>

/* Whether the same request may be accepted later. Any other refusal, known or not, is of the
 * request itself: a wrong partition or account, or more than a limit ever allows. */
bool refusal_is_passing(const char *complaint);

#endif
