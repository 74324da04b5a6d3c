/* The state of contact on one mesh, kept to start the iteration on the next. */
#ifndef ABUT_SOLVE_WARM_START_H
#define ABUT_SOLVE_WARM_START_H

#include "base/boxtree.h"
#include "solve/solution.h"

/* Mean values under one multiplier. Vectors refer to the first side in `between`. */
struct contact_sample {
    double pressure;
    double gap;
    vec shear;
    vec slip;
};

struct contact_sample contact_sample_at(const struct solution *solution, index_t multiplier);

/* The same with the solver's own forces, which say better what is open, stuck and slipping. */
struct contact_sample contact_sample_solved(const struct solution *solution, index_t multiplier);

struct warm_start {
    struct pool pool;
    struct boxtree *trees; /* for each contact, over its samples' positions */

    struct contact_sample *samples; /* by multiplier */
};

/* The caller releases start->pool, on failure too. */
bool warm_start_store(struct warm_start *start, const struct solution *solution,
                      struct error *error);

/* force - r gap for each unknown, from the nearest sample. */
void warm_start_recall(const struct warm_start *start, const struct solution *solution,
                       double *hint);

#endif
