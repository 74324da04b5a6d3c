/* The finite element solution of a job on one mesh, for unit thickness. */
#ifndef ABUT_SOLVE_SOLUTION_H
#define ABUT_SOLVE_SOLUTION_H

#include "contact/mortar.h"
#include "fem/factor.h"
#include "fem/loads.h"
#include "solve/condensed.h"

struct warm_start;

struct solution {
    struct pool pool;
    struct space space;
    struct supports supports;
    struct loads loads;
    struct rigid rigid;
    struct stiffness stiffness;
    struct pairing pairing;
    struct mortar mortar;
    struct factor factor;

    vec *displacement;
    double *forces; /* the mortar's unknowns, admissible */
    double *gaps;   /* their mean gaps and slips */
    int iterations;

    /* With newton and mortar these two are `forces` and `displacement` themselves. */
    double *solved_forces; /* what gave the displacement, before it was made admissible */
    vec *equilibrium;      /* the displacement that `forces` give */
    double unconverged;    /* about the part of e^2 that solving further would remove */
    bool exhausted;        /* the solver stopped short of its tolerance */

    bool *loose_bodies;  /* some rigid motion is held by nothing, and was taken as zero */
    bool rebalanced;     /* faceting left the loads out of balance, and the rest was cancelled */
    bool coarse_contact; /* with no_equilibrium: a finer contact mesh would balance the loads */
};

struct solution_options {
    const struct warm_start *previous; /* a start for the iteration, or NULL */
    double deadline;                   /* see contact_iterate */
    int tightenings;                   /* see solvers_run */
    double memory;             /* bytes that the process may reach; a solve that would pass them is
                                  out_of_memory */
    enum compliance_form form; /* by default the cheaper */
    struct watch watch; /* a hard deadline, which ends the solve with timeout; and its progress */
};

/* The job, shape and mesh must outlive the solution, which must not move. The caller calls
 * solution_release, on failure too. */
bool solution_compute(struct solution *solution, const struct job *job, const struct shape *shape,
                      const struct mesh *mesh, const struct solution_options *options,
                      struct error *error);

/* Starts the condensed problem: its size and cones, in the pool. */
bool solution_list_cones(const struct solution *solution, struct pool *pool,
                         struct condensed *problem, struct error *error);

/* Accepts a zeroed solution. */
void solution_release(struct solution *solution);

/* The r of force - r gap at a multiplier. */
static inline double multiplier_ratio(const struct multiplier *multiplier)
{
    /* Small, so that forces more than gaps decide what opens: Newton's method then fails least. */
    return 0.01 * multiplier->stiffness;
}

#endif
