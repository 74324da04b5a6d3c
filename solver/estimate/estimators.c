#include "estimate/estimators.h"

estimator *estimators_find(enum job_estimator name)
{
    static estimator *const table[] = {
        [JOB_ESTIMATOR_CRE] = estimator_cre,
    };
    return table[name];
}
