/* The three residual estimators of Buscaglia et al. (2001), which differ only on contact faces:
 * eta*, eta** and eta_BM. */
#include "estimate/estimators.h"
#include "estimate/papers/residual.h"

bool estimator_residual(const struct solution *solution, struct estimate *estimate,
                        struct error *error)
{
    return residual_add(solution, RESIDUAL_CONTACT_ALL, estimate, error);
}

bool estimator_residual_reduced(const struct solution *solution, struct estimate *estimate,
                                struct error *error)
{
    return residual_add(solution, RESIDUAL_CONTACT_FORBIDDEN, estimate, error);
}

bool estimator_babuska_miller(const struct solution *solution, struct estimate *estimate,
                              struct error *error)
{
    return residual_add(solution, RESIDUAL_CONTACT_NONE, estimate, error);
}
