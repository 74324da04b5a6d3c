/* Vertices at which the stress is singular, so that the error falls more slowly than elsewhere. */
#ifndef ABUT_ADAPT_SINGULAR_H
#define ABUT_ADAPT_SINGULAR_H

#include "estimate/estimate.h"

/* For each vertex, the exponent a in displacement ~ distance^a, at most 1; 0 at a regular vertex.
 * False when out of memory. */
bool singular_exponents(const struct solution *solution, const struct estimate *estimate,
                        double *exponents);

#endif
