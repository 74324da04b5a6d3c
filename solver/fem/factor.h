/* The Cholesky factor of each part's stiffness, with supports and pins applied.
 *
 * An unknown is a node's displacement along an axis of its frame. Some may be put last, so that the
 * dense trailing block of L is the factor of their Schur complement. */
#ifndef ABUT_FEM_FACTOR_H
#define ABUT_FEM_FACTOR_H

#include "base/watch.h"
#include "fem/rigid.h"
#include "fem/stiffness.h"
#include "fem/triangular.h"

struct factor_part {
    index_t size;
    index_t trailing_size;
    index_t *nodes; /* in order of elimination */
    index_t node_count;
    double flops;
    struct triangular lower; /* its shape after factor_plan, its values after factor_compute */

    struct cholmod_common_struct *common; /* its own, so that parts can go side by side */
    struct cholmod_sparse_struct *matrix; /* between factor_plan and factor_compute */
    struct cholmod_factor_struct *stored;
};

struct factor {
    struct pool pool;
    const struct space *space; /* borrowed */
    const struct supports *supports;
    struct factor_part *parts;
    int *by_size;           /* the parts, largest first: the order in which threads take them */
    index_t (*unknowns)[3]; /* for each node and axis, a number within its part; -1 if held */
    index_t size;           /* all parts, pins included */
    double flops;
    double bytes; /* what factor_compute will need */
};

/* Orders and analyses. `trailing` has bit a set for each node whose axis a goes last. The caller
 * calls factor_release, on failure too. */
bool factor_plan(struct factor *factor, const struct space *space, const struct supports *supports,
                 const struct rigid *rigid, const struct stiffness *stiffness,
                 const unsigned char *trailing, struct error *error);

/* Fails with timeout rather than start on what would pass the watch's deadline. */
bool factor_compute(struct factor *factor, struct watch *watch, struct error *error);

/* Adds the response to nodal forces to a displacement. Held and pinned axes do not move. */
bool factor_solve(const struct factor *factor, const vec *forces, vec *displacement,
                  struct error *error);

/* Fills the full compliance among a part's trailing unknowns, trailing_size square. */
void factor_compliance(const struct factor *factor, int part, double *compliance);

/* Is it worth giving each part a thread? */
static inline bool factor_is_parallel(const struct factor *factor)
{
    return factor->space->part_count > 1 && factor->space->node_count > SPACE_PARALLEL_SIZE;
}

/* Accepts a zeroed factor. */
void factor_release(struct factor *factor);

#endif
