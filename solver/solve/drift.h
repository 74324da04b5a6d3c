/* A motion that no closed part of a contact resists is free, whatever the open parts would do to it
 * further on: a frictionless roller can turn about its race. The solver leaves it anywhere. */
#ifndef ABUT_SOLVE_DRIFT_H
#define ABUT_SOLVE_DRIFT_H

#include "solve/solution.h"

/* Moves the bodies along such motions to the least mean square displacement that closes no gap.
 * `mode_gaps` has the mortar's rows for each rigid mode; those whose mean square over the closed
 * rows is under `unseen` are free. False when out of memory. */
bool drift_remove(struct solution *solution, const double *mode_gaps, double unseen);

#endif
