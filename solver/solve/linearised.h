/* The linear system of one Newton step on force = project(force - r w). With P the projection's
 * slopes, the step (df, da) solves
 *
 *     (I - P) df + P r (W df + G da) = -residual,      G^T df - spring da = -imbalance.
 *
 * A small system is factored. A large one is solved by GMRES, which costs n^2 a step instead of
 * n^3. */
#ifndef ABUT_SOLVE_LINEARISED_H
#define ABUT_SOLVE_LINEARISED_H

#include "base/pool.h"
#include "solve/condensed.h"

/* The system restricted to some cones, as dense factors. */
struct subsystem {
    int cone_count;
    int *cones;
    int core_count; /* the leading cones, whose part of the answer is kept */
    int size;       /* active unknowns */
    int core_size;
    int *unknowns;
    double *matrix;
    size_t capacity;
    int *pivots;
};

struct linearised {
    struct pool pool;
    const struct condensed *problem;
    double (*slopes)[3][3]; /* of each cone's projection; the caller sets them */
    double spring;
    bool *active; /* unknowns whose projection has any slope: the rest need no solve */
    int active_count;
    double *motion_scale;  /* each motion's stiffness through r */
    double *motion_weight; /* makes its balance row as large as the others */
    double *moved;
    double *scratch;

    bool iterates;
    struct subsystem whole; /* bordered by the motions */
    struct krylov *krylov;
};

/* False when out of memory. The caller releases system->pool, on failure too. */
bool linearised_create(struct linearised *system, const struct condensed *problem);

/* Prepares for the current slopes, with a spring of that stiffness on each motion. False if
 * singular or, with pool.failed set, out of memory. */
bool linearised_factor(struct linearised *system, double spring);

/* The step that cancels a residual. Both list the forces' entries, then the motions'. */
void linearised_solve(struct linearised *system, const double *residual, double *step);

/* The left-hand side for a step, in the active rows; 0 in the others. */
void linearised_apply(const struct linearised *system, const double *step, double *product);

/* Lists a subsystem's active unknowns and makes room for them and `border` motions. False when out
 * of memory. */
bool subsystem_reserve(struct subsystem *subsystem, struct linearised *system, int border);

/* Fills and factors its matrix. False if singular. */
bool subsystem_factor(const struct subsystem *subsystem, const struct linearised *system,
                      int border);

#endif
