/* What the iterative solvers share: how far an iterate is from the contact law, and the way back to
 * forces that lie in the cones and balance the loads. */
#ifndef ABUT_SOLVE_ADMISSIBLE_H
#define ABUT_SOLVE_ADMISSIBLE_H

#include "solve/condensed.h"

/* The length of the tangential part of a cone's entries in a vector of forces or gaps. */
double admissible_tangential(const struct cone *cone, const double *values);

/* The residual of the contact law over the forces, both in a norm like the energy's. What the
 * round-off in the gaps explains counts as zero. */
double admissible_residual(const struct condensed *problem, const double *forces,
                           const double *gaps);

/* About what the iterate adds to e^2 by not solving the discrete problem. */
double admissible_misfit(const struct condensed *problem, const double *forces, const double *gaps);

/* Cuts off tension, then the shear beyond its limit (Louf, Pelle and Combe, 2001, section 5.2). If
 * bodies float, it then moves to the nearest admissible forces in balance. */
bool admissible_restore(const struct condensed *problem, double *forces, const double *gaps,
                        struct error *error);

#endif
