/* The kinematically admissible displacement. */
#ifndef ABUT_ESTIMATE_KINEMATIC_H
#define ABUT_ESTIMATE_KINEMATIC_H

#include "estimate/estimate.h"

/* The mortar conditions hold in the mean only. This moves contact nodes, keeping the supports,
 * until the gap is nowhere negative (Coorevits, Hild and Pelle, 2000, section 5.1). Sets the
 * estimate's displacement and penetration, and adds the energy of the move to its iteration
 * indicator. */
bool kinematic_admit(const struct solution *solution, struct estimate *estimate,
                     struct error *error);

#endif
