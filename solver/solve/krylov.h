/* GMRES on a Newton step, preconditioned by exact solves on overlapping clusters of multipliers
 * (restricted additive Schwarz) and bordered by the rigid motions. */
#ifndef ABUT_SOLVE_KRYLOV_H
#define ABUT_SOLVE_KRYLOV_H

#include "solve/linearised.h"

/* Factors the clusters for the current slopes. Fails as linearised_factor does. */
bool krylov_prepare(struct linearised *system);

/* Adds an approximate answer to the step; false, with the step unchanged, if it makes no headway.
 */
bool krylov_solve(const struct linearised *system, const double *right, double *step);

#endif
