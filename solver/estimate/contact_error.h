/* How far the admissible fields are from the contact law. */
#ifndef ABUT_ESTIMATE_CONTACT_ERROR_H
#define ABUT_ESTIMATE_CONTACT_ERROR_H

#include "estimate/estimate.h"

/* Sets cell_contact from 2 integral (pressure gap + limit |slip| + shear . slip), and adds the work
 * of a given friction limit to the potential. */
void contact_error_add(const struct solution *solution, struct estimate *estimate);

#endif
