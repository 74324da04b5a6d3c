/* How far a stress is from equilibrium, weighted into an energy (Buscaglia et al., 2001):
 *
 *     c / (2 G) (|T|^(2/d) |f + div stress|^2 on T + 2 sum |F|^(1/(d-1)) |share of the jump|^2 on
 * F)
 *
 * for a cell T with faces F and shear modulus G. */
#ifndef ABUT_ESTIMATE_PAPERS_RESIDUAL_H
#define ABUT_ESTIMATE_PAPERS_RESIDUAL_H

#include "estimate/estimate.h"

/* What counts on a contact face. Each choice is no smaller than the one before. */
enum residual_contact {
    RESIDUAL_CONTACT_NONE,
    RESIDUAL_CONTACT_FORBIDDEN, /* tension, and shear beyond the friction limit */
    RESIDUAL_CONTACT_ALL, /* any departure from the contact pressure, that excess of shear, and
                             shear that the other body does not return */
};

/* Adds the residuals of the estimate's cell_stress to its cell_bulk. */
bool residual_add(const struct solution *solution, enum residual_contact contact,
                  struct estimate *estimate, struct error *error);

#endif
