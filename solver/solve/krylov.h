/* A Newton step by iteration, which needs W only as an operator.
 *
 * In the axes of each cone's slopes, a row either gives its force outright, or says that the axis
 * is closed on a spring. The shear that friction ties to a pressure goes with that pressure. What
 * is left is nearly symmetric, and is solved by generalised conjugate residuals (Eisenstat, Elman
 * and Schultz, 1983) in the norm of a sparse inverse. Every direction keeps the bodies in balance.
 */
#ifndef ABUT_SOLVE_KRYLOV_H
#define ABUT_SOLVE_KRYLOV_H

#include "solve/linearised.h"

/* Prepares for the current slopes. Fails as linearised_factor does. */
bool krylov_prepare(struct linearised *system);

/* As linearised_solve. False if it made little headway; the step is then the best found. */
bool krylov_solve(struct linearised *system, const double *residual, double tolerance, double *step,
                  double *step_gaps);

/* The most memory that it takes. */
double krylov_bytes(int size, int motion_count);

/* Accepts NULL. */
void krylov_release(struct krylov *krylov);

#endif
