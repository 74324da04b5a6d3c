/* Invariants of a stress with components xx, yy, zz, xy, yz, xz. */
#ifndef ABUT_BASE_STRESS_H
#define ABUT_BASE_STRESS_H

#include "base/vec.h"

double stress_von_mises(const double stress[6]);

/* Principal stresses, descending, and their orthonormal directions. Each direction's largest
 * component is positive. */
void stress_principal(const double stress[6], double values[3], vec directions[3]);

#endif
