/* The element sizes that reach an error with the fewest elements, as a field on the current mesh.
 *
 * The optimum gives every new element the same error. An element's squared error goes as h^(2k + d)
 * where the solution is smooth, and as h^(2a + d - 2) at a singular vertex of exponent a. */
#ifndef ABUT_ADAPT_SIZE_FIELD_H
#define ABUT_ADAPT_SIZE_FIELD_H

#include "adapt/peaks/peaks.h"
#include "fem/locator.h"

struct size_field {
    struct pool pool;
    const struct space *space; /* borrowed */
    double *sizes;             /* wanted at each vertex */
    double *cell_power;        /* sizes^(1 / power) is linear in a cell; NULL is 1 */
    double steepest;           /* the most that sizes grow from a corner, per unit of distance */
    bool heeds_peaks;          /* the count has left room to refine for them */
    double stuck;              /* the relative error in cells that can be no smaller */
    double error;              /* predicted, relative */
    double count;              /* predicted */
};

struct size_field_goal {
    double error; /* relative */
    double count; /* not to be exceeded; it wins over the error */
    bool coarsen;
};

/* The caller releases field->pool, on failure too. */
bool size_field_plan(struct size_field *field, const struct solution *solution,
                     const struct estimate *estimate, const struct peaks *peaks,
                     struct size_field_goal goal, struct error *error);

/* The present sizes, but smaller where a contact ends. For a load that coarse multipliers cannot
 * balance because it stands near that end. */
bool size_field_refine_contact_ends(struct size_field *field, const struct solution *solution,
                                    struct error *error);

double size_field_at(const struct size_field *field, struct location location);

#endif
