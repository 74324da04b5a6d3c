/* The state of contact on one mesh, kept to start the iteration on the next. */
#ifndef ABUT_SOLVE_WARM_START_H
#define ABUT_SOLVE_WARM_START_H

#include "base/boxtree.h"
#include "solve/contact_sample.h"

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
