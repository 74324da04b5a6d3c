/* The error in the constitutive relation, for unit thickness. With u kinematically admissible and
 * (stress, traction) statically admissible,
 *
 *     e^2 = |stress - stress(u)|^2 + 2 integral (pressure gap + limit |slip| + shear . slip)
 *     relative error = e / |stress + stress(u)|,       |s|^2 = integral s : C^-1 s.
 */
#ifndef ABUT_ESTIMATE_ESTIMATE_H
#define ABUT_ESTIMATE_ESTIMATE_H

#include "estimate/intrusion.h"
#include "estimate/smoothing.h"
#include "fem/element.h"
#include "solve/solution.h"

/* Reasons why e is not a proved bound. */
enum caveat {
    CAVEAT_COULOMB_FRICTION,
    CAVEAT_NON_MATCHING_MESHES,
    CAVEAT_CURVED_GEOMETRY,
    CAVEAT_ESTIMATOR,
    CAVEAT_PENETRATION,
    CAVEAT_NOT_EQUILIBRATED,
    CAVEAT_PAIRING,
    CAVEAT_COUNT,
};

struct estimate {
    struct pool pool;
    struct watch *watch; /* while it is computed */
    vec *displacement;   /* the solution with penetration removed */
    /* The best stress known: coefficients at each cell's nodes, without the stress across the
     * plane. */
    tensor *cell_stress;
    struct smoothed_traction *tractions; /* by multiplier */

    /* Each cell's share of e^2, by cause, and of |stress(u)|^2. */
    double *cell_bulk;
    double *cell_contact;
    double *cell_geometry;
    double *cell_energy;

    double bulk; /* their sums */
    double contact;
    double geometry;
    double energy;
    double iteration; /* the square of the indicator of Louf, Pelle and Combe (2001), section 7 */
    double norm;      /* |stress + stress(u)|^2 */
    double
        scale; /* |C strain|^2 for strains as large as the displacements allow: round-off's size */
    bool stress_free;
    double compared[JOB_ESTIMATOR_COUNT]; /* the relative error by those in method.compare */

    double strain_energy;
    double potential;
    double *penetration; /* the deepest that is left in each contact */
    intrusion_list intrusions;
    unsigned caveats; /* bits */
};

/* The caller releases estimate->pool, on failure too. The watch, which may be NULL, is told of
 * the progress. */
bool estimate_compute(struct estimate *estimate, const struct solution *solution,
                      struct watch *watch, struct error *error);

/* A square of an error, as a relative error. */
static inline double estimate_relative(const struct estimate *estimate, double squared)
{
    return estimate->stress_free ? 0 : sqrt(squared / estimate->norm);
}

static inline double estimate_total(const struct estimate *estimate)
{
    return estimate->bulk + estimate->contact + estimate->geometry;
}

static inline double estimate_cell(const struct estimate *estimate, index_t cell)
{
    return estimate->cell_bulk[cell] + estimate->cell_contact[cell] + estimate->cell_geometry[cell];
}

/* The most that an estimate of this mesh allocates. */
double estimate_bytes(int dim, int degree, index_t cell_count);

#endif
