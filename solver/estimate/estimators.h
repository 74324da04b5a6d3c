/* The table of estimators. docs/estimators.md gives their formulas. */
#ifndef ABUT_ESTIMATE_ESTIMATORS_H
#define ABUT_ESTIMATE_ESTIMATORS_H

#include "estimate/estimate.h"

/* Sets cell_bulk. It finds that zero, the displacement and energies set, cell_stress as stress(u)
 * and `norm` as 4 |stress(u)|^2, and may better the last two and add caveats. */
typedef bool estimator(const struct solution *solution, struct estimate *estimate,
                       struct error *error);

/* Runs the job's estimator, and fills `compared`. The contact and geometry parts must be summed. */
bool estimators_run(const struct solution *solution, struct estimate *estimate,
                    struct error *error);

estimator estimator_cre;
estimator estimator_cre_classic;
estimator estimator_cre_p3;
estimator estimator_zz;
estimator estimator_spr;
estimator estimator_zz_average;
estimator estimator_residual;
estimator estimator_residual_reduced;
estimator estimator_babuska_miller;
estimator estimator_duality;
estimator estimator_bubble;

#endif
