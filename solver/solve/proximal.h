/* A method that cannot fail on a problem without Coulomb friction, which is convex: the method of
 * multipliers (Rockafellar, 1976). Each round minimises the energy with springs in the contact,
 * preloaded by the last round's forces. That energy is convex and smooth, so Newton's method with
 * an exact line search reaches its minimum from anywhere; and the rounds converge for any springs.
 */
#ifndef ABUT_SOLVE_PROXIMAL_H
#define ABUT_SOLVE_PROXIMAL_H

#include "solve/condensed.h"

/* As newton_attempt. *converged is false only if round-off hides the solution. */
bool proximal_attempt(const struct condensed *problem, struct contact_iterate *iterate,
                      bool *converged, struct error *error);

#endif
