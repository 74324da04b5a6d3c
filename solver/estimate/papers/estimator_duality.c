/* The estimator of Repin and Xanthis as Kestranek (2001) gives it in section 4.2: the distance to
 * the averaged stress, plus that stress's residuals.
 *
 * He weights the residuals by one large constant, which serves to rank cells. But the divergence of
 * an averaged stress falls more slowly than the error, so here they have the local weights of the
 * residual estimator. */
#include "estimate/estimators.h"
#include "estimate/papers/residual.h"

bool estimator_duality(const struct solution *solution, struct estimate *estimate,
                       struct error *error)
{
    double sum = 0;
    if (!estimator_zz_average(solution, estimate, error)) {
        return false;
    }
    for (index_t cell = 0; cell < solution->space.mesh->cell_count; cell++) {
        sum -= estimate->cell_bulk[cell];
    }
    if (!residual_add(solution, RESIDUAL_CONTACT_ALL, estimate, error)) {
        return false;
    }
    for (index_t cell = 0; cell < solution->space.mesh->cell_count; cell++) {
        sum += estimate->cell_bulk[cell];
    }
    /* The residuals stand for a further correction to the stress, taken as orthogonal to it. */
    estimate->norm += sum;
    return true;
}
