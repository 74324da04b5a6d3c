/* Vertices at which the stress is singular, so that the error falls more slowly than elsewhere. */
#ifndef ABUT_ADAPT_PEAKS_SINGULAR_H
#define ABUT_ADAPT_PEAKS_SINGULAR_H

#include "estimate/estimate.h"

/* Both are by vertex. */
struct singularities {
    /* The a in displacement ~ distance^a, at most 1, where the error gathers at a corner; else 0.
     * It steers the sizes, so a smooth feature that the mesh has not resolved counts too. */
    double *exponents;
    /* The stress has no finite, or no single, value here: the corner can cause that, and the
     * solution shows it. */
    bool *singular;
};

/* The arrays live in the pool. False when out of memory. */
bool singular_find(struct singularities *found, struct pool *pool, const struct solution *solution,
                   const struct estimate *estimate);

#endif
