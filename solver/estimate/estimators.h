/* The table of estimators, one file an entry. */
#ifndef ABUT_ESTIMATE_ESTIMATORS_H
#define ABUT_ESTIMATE_ESTIMATORS_H

#include "estimate/estimate.h"

/* Sets cell_bulk. It finds the displacement and energies set, cell_stress as stress(u) and `norm`
 * as 4 |stress(u)|^2, and may better the last two and add caveats. */
typedef bool estimator(const struct solution *solution, struct estimate *estimate,
                       struct error *error);

estimator *estimators_find(enum job_estimator name);

estimator estimator_cre;

#endif
