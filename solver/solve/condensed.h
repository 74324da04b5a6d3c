/* The contact problem with the bodies' own unknowns eliminated:
 *
 *     w = W force + q + G motion     the mean gaps and slips
 *     G^T force + e = 0              balance of the rigid motions that supports leave free
 *     force = project(force - r w)   the contact law, in each cone
 */
#ifndef ABUT_SOLVE_CONDENSED_H
#define ABUT_SOLVE_CONDENSED_H

#include "solve/compliance.h"
#include "solve/cone.h"

struct condensed {
    int size;
    int cone_count;
    struct cone *cones;
    struct compliance compliance; /* W */
    double *free_gaps;            /* q */
    /* Only motions that contact can resist, scaled so that G^T diag(mass) G = I. */
    int motion_count;
    double *motion_gaps;  /* G: size entries for each motion */
    double *motion_loads; /* e */
};

struct contact_iterate {
    double *forces;  /* in: admissible and in balance. out: the solution, admissible */
    double *motions; /* in: zero */
    /* force - r w as the previous mesh had it, which says what is open, stuck and slipping; or NULL
     */
    const double *hint;
    double deadline;     /* by clock_seconds, for the solvers that can stop early; 0: none */
    struct watch *watch; /* at its deadline any solver fails with timeout; or NULL */
    int iterations;
    bool exhausted; /* the solver stopped short of its tolerance */
};

/* Reports progress after so many iterations, of a number that is not known. False when the solve
 * must be abandoned. */
bool condensed_keep_watch(const struct contact_iterate *iterate, int done);

/* True without Coulomb friction. */
bool condensed_is_convex(const struct condensed *problem);

/* w, for any forces and motions. */
void condensed_gaps(const struct condensed *problem, const double *forces, const double *motions,
                    double *gaps);

/* force - r w, which makes a hint. */
void condensed_trial(const struct condensed *problem, const struct contact_iterate *iterate,
                     double *trial);

/* Adds W forces + G motions. NULL is no motion. */
void condensed_add_response(const struct condensed *problem, const double *forces,
                            const double *motions, double *gaps);

/* G^T forces + e */
void condensed_imbalance(const struct condensed *problem, const double *forces, double *imbalance);

/* Bounds the terms that an imbalance sums. */
double condensed_traction_norm(const struct condensed *problem, const double *forces);

/* The admissible forces of least mean square traction that balance the loads; W and q are not used.
 * If there are none, *balanced is false and `imbalance` is the motion in which the bodies escape.
 */
bool condensed_balance(const struct condensed *problem, double *forces, double *imbalance,
                       bool *balanced, struct error *error);

/* The admissible forces in balance that are nearest `centre` in the norm of 1 / r; some must exist.
 * They are nearest(centre - r G motions) in each cone. */
bool condensed_project(const struct condensed *problem, const double *centre, double *forces,
                       double *motions, struct error *error);

#endif
