/* The linear system of one Newton step on force = project(force - r w). */
#ifndef ABUT_CONTACT_LINEARISED_H
#define ABUT_CONTACT_LINEARISED_H

#include "base/pool.h"
#include "contact/condensed.h"

struct linearised {
    struct pool pool;
    const struct condensed *problem;
    double (*slopes)[3][3]; /* of each cone's projection; the caller sets them */
    int active_count;       /* unknowns whose projection has any slope: the rest need no solve */
    int *active;
    double *matrix;
    size_t capacity;
    int *pivots;
    double *motion_scale;
    double *scratch;
};

/* False when out of memory. The caller releases system->pool, on failure too. */
bool linearised_create(struct linearised *system, const struct condensed *problem);

/* Factors for the current slopes, with a spring of that stiffness on each motion. False if singular
 * or, with pool.failed set, out of memory. */
bool linearised_factor(struct linearised *system, double spring);

/* The step that cancels a residual. Both list the forces' entries, then the motions'. */
void linearised_solve(const struct linearised *system, const double *residual, double *step);

#endif
