/* The rigid motions that supports leave free, sorted into those that contact can resist and the
 * rest. */
#ifndef ABUT_SOLVE_MOTIONS_H
#define ABUT_SOLVE_MOTIONS_H

#include "solve/solution.h"

/* Motions are given as amounts of the rigid modes, mode_count numbers each. */
struct motions {
    int resisted_count;
    double *resisted;
    int idle_count;
    double *idle;      /* orthonormal */
    double *mode_gaps; /* the mortar's rows for each mode */
    double unseen;     /* a motion whose mean square gap is less is not resisted */
};

/* Sorts the motions, sets the problem's G and e, and finds forces that balance the loads. Fails
 * with no_equilibrium if there are none. Everything lives in the pool. */
bool motions_balance(struct motions *motions, struct pool *pool, struct solution *solution,
                     struct condensed *problem, double *forces, struct error *error);

/* Adds amounts of the resisted motions to the displacement, and takes out the free ones. */
bool motions_apply(const struct motions *motions, struct solution *solution, const double *amounts,
                   struct error *error);

#endif
