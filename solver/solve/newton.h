/* Newton's method on the condensed problem, plain or smoothed. */
#ifndef ABUT_SOLVE_NEWTON_H
#define ABUT_SOLVE_NEWTON_H

#include "solve/condensed.h"

/* Tries the plain iteration, then smoothed ones, and on a convex problem proximal.h. *converged is
 * false if all fail, and the iterate is then unchanged but for its count. Fails only when out of
 * memory or time. */
bool newton_attempt(const struct condensed *problem, struct contact_iterate *iterate,
                    bool *converged, struct error *error);

#endif
