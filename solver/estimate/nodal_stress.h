/* The stress as it is reported: the estimator's, averaged between the cells of one material. */
#ifndef ABUT_ESTIMATE_NODAL_STRESS_H
#define ABUT_ESTIMATE_NODAL_STRESS_H

#include "estimate/estimate.h"
#include "fem/locator.h"

tensor nodal_stress_at(const struct space *space, const struct estimate *estimate,
                       struct location location);

/* Where materials meet, that of the one with the higher von Mises stress. */
tensor nodal_stress_highest(const struct space *space, const struct estimate *estimate,
                            index_t node);

/* element_complete_stress, at no cost where it has nothing to add. */
tensor nodal_stress_complete(const struct space *space, index_t cell, tensor stress, bary at);

#endif
