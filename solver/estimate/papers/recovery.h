/* A smoothed stress of the displacement's degree, after Zienkiewicz and Zhu. It is continuous
 * within one material, and jumps between materials as the true stress does. */
#ifndef ABUT_ESTIMATE_PAPERS_RECOVERY_H
#define ABUT_ESTIMATE_PAPERS_RECOVERY_H

#include "estimate/estimate.h"

/* A site is a node as one material sees it. */
struct recovery {
    struct pool pool;
    const struct space *space; /* these two are borrowed */
    const tensor *raw;         /* the values of stress(u), [cell][node] */
    index_t site_count;
    index_t *cell_sites;               /* [cell][node] */
    tensor *values;                    /* of the smoothed stress, at each site */
    double mass[BASIS_MAX][BASIS_MAX]; /* of a cell of unit volume, between values at its nodes */
};

/* Betters `values`, which it finds as the mean over the cells at each site. It may allocate from
 * the pool. False when out of memory. */
typedef bool smoother(struct recovery *recovery);

/* Makes the smoothed stress the estimate's, and measures stress(u) against it. A NULL smoother
 * keeps the means. */
bool recovery_estimate(const struct solution *solution, smoother *smooth, struct estimate *estimate,
                       struct error *error);

static inline const index_t *recovery_sites(const struct recovery *recovery, index_t cell)
{
    return &recovery->cell_sites[(size_t)cell * recovery->space->cell_size];
}

/* The mean over a cell of a field, given at the nodes, times the function that is 1 at one node. */
static inline tensor recovery_moment(const struct recovery *recovery, int node, const tensor *field)
{
    tensor sum = {{0}};
    for (int j = 0; j < recovery->space->cell_size; j++) {
        sum = tensor_step(sum, recovery->mass[node][j], field[j]);
    }
    return sum;
}

#endif
