/* Recovery by the plain mean of the stresses round each node (Kestranek, 2001, section 4.2). */
#include "estimate/estimators.h"
#include "estimate/papers/recovery.h"

bool estimator_zz_average(const struct solution *solution, struct estimate *estimate,
                          struct error *error)
{
    return recovery_estimate(solution, NULL, estimate, error);
}
