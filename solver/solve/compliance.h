/* The compliance W = B K^-1 B^T of the mortar unknowns, from the factor's trailing blocks. */
#ifndef ABUT_SOLVE_COMPLIANCE_H
#define ABUT_SOLVE_COMPLIANCE_H

#include "contact/mortar.h"
#include "fem/factor.h"

/* Marks the axes on which contact acts, as factor_plan wants them. */
void compliance_mark_interface(const struct mortar *mortar, const struct supports *supports,
                               int dim, unsigned char *on_interface);

/* The most memory that forming W and solving with it will take. */
double compliance_bytes(const struct mortar *mortar, const struct factor *factor);

/* Adds W to a matrix of unknown_count squared. */
bool compliance_form(const struct mortar *mortar, const struct factor *factor, double *compliance,
                     struct error *error);

#endif
