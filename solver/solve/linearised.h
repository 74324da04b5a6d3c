/* The linear system of one Newton step on force = project(force - r w). With P the projection's
 * slopes, the step (df, da) solves
 *
 *     (I - P) df + P r (W df + G da) = -residual,      G^T df - spring da = -imbalance.
 *
 * A small system is factored, if W is formed. Any other is solved by iteration. */
#ifndef ABUT_SOLVE_LINEARISED_H
#define ABUT_SOLVE_LINEARISED_H

#include "solve/condensed.h"

/* Added to the diagonal, relative, so that repeated constraints and bodies that nothing touches
 * leave the matrix regular. It changes the steps, not the solution. */
static const double LINEARISED_REGULARITY = 1e-12;
/* A row of smaller slopes counts as open. */
static const double LINEARISED_FLAT = 1e-9;

struct linearised {
    struct pool pool;
    const struct condensed *problem;
    const struct watch *watch; /* past its deadline, a step is left unfinished */
    double (*slopes)[3][3];    /* of each cone's projection; the caller sets them */
    double spring;
    bool *active; /* unknowns whose projection has any slope: the rest need no solve */
    int active_count;
    double *motion_scale;  /* each motion's stiffness through r */
    double *motion_weight; /* makes its balance row as large as the others */
    double *scratch;

    bool iterates;
    struct krylov *krylov;

    int *unknowns;  /* the active ones, */
    double *matrix; /* and the factors of their rows, bordered by the motions */
    size_t capacity;
    int *pivots;
};

/* False when out of memory. The caller calls linearised_release, on failure too. */
bool linearised_create(struct linearised *system, const struct condensed *problem,
                       const struct watch *watch);

/* Prepares for the current slopes, with a spring of that stiffness on each motion. False if
 * singular or, with pool.failed set, out of memory. */
bool linearised_factor(struct linearised *system, double spring);

/* The step that cancels a residual, and its change in w. Residual and step list the forces'
 * entries, then the motions'. An iteration leaves a relative error of about `tolerance`. */
void linearised_solve(struct linearised *system, const double *residual, double tolerance,
                      double *step, double *step_gaps);

void linearised_release(struct linearised *system);

/* The whole stiffness that holds a motion in the system. */
static inline double linearised_spring(const struct linearised *system, int motion)
{
    return system->spring + LINEARISED_REGULARITY * system->motion_scale[motion];
}

#endif
