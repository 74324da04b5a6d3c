/* The classic equilibrated tractions, with each cell solved at degree k + 3 (Coorevits, Hild and
 * Pelle, 2000, section 5.3.2). That stress is in equilibrium only weakly, so this is no bound. */
#include "estimate/estimators.h"
#include "estimate/papers/neumann.h"

bool estimator_cre_p3(const struct solution *solution, struct estimate *estimate,
                      struct error *error)
{
    struct statics statics;
    bool ok = statics_create(&statics, solution, estimate->displacement, error);
    if (ok) {
        statics_balance(&statics);
        ok = statics_equilibrate(&statics, error) &&
             neumann_solve(&statics, NEUMANN_THREE_HIGHER, estimate->cell_bulk, error);
    }
    pool_release(&statics.pool);
    return ok;
}
