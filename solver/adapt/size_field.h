/* The element sizes that reach an error with the fewest elements, as a field on the current mesh.
 *
 * The optimum gives every new element the same error. An element's squared error goes as h^(2k + d)
 * where the solution is smooth, and as h^(2a + d - 2) at a singular vertex of exponent a. */
#ifndef ABUT_ADAPT_SIZE_FIELD_H
#define ABUT_ADAPT_SIZE_FIELD_H

#include "estimate/estimate.h"
#include "fem/locator.h"

struct sizing {
    struct pool pool;
    const struct space *space; /* borrowed */
    double *sizes;             /* wanted at each vertex */
    double *cell_power;        /* sizes^(1 / power) is linear in a cell; NULL is 1 */
    double steepest;           /* the most that sizes grow from a corner, per unit of distance */
    double stuck;              /* the relative error in cells that can be no smaller */
    double error;              /* predicted, relative */
    double count;              /* predicted */
};

struct sizing_goal {
    double error; /* relative */
    double count; /* not to be exceeded; it wins over the error */
    bool coarsen;
};

/* The caller releases sizing->pool, on failure too. */
bool sizing_plan(struct sizing *sizing, const struct solution *solution,
                 const struct estimate *estimate, const double *exponents, struct sizing_goal goal,
                 struct error *error);

/* The present sizes, but smaller where a contact ends. For a load that coarse multipliers cannot
 * balance because it stands near that end. */
bool sizing_refine_contact_ends(struct sizing *sizing, const struct solution *solution,
                                struct error *error);

double sizing_at(const struct sizing *sizing, struct location location);

#endif
