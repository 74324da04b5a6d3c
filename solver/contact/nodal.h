/* Contact conditions at the nodes (Louf, Pelle and Combe, 2001, sections 4.3 and 5.2), at degree 1.
 * They use the mortar's multipliers, with each row taken at its node and not as a mean. */
#ifndef ABUT_CONTACT_NODAL_H
#define ABUT_CONTACT_NODAL_H

#include "contact/mortar.h"

/* Sets the mortar's rows aside, and puts the nodal ones in their place. The unknowns are then point
 * forces. */
bool nodal_impose(struct mortar *mortar, const struct pairing *pairing, struct error *error);

/* Puts the mortar's rows back, and turns point forces into the unknowns of the continuous traction
 * that does the same work. That traction need not lie in the cones. */
bool nodal_rebuild(struct mortar *mortar, const struct pairing *pairing, double *forces,
                   struct error *error);

#endif
