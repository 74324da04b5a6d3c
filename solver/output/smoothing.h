/* The contact traction as it is reported.
 *
 * A quadratic multiplier's mean over a face is accurate, but its values ripple between corners and
 * mid-edges, driven by the facets and by the edge of the contact zone. One quadratic fitted to the
 * faces round each vertex keeps every smooth traction and drops most of the ripple. */
#ifndef ABUT_OUTPUT_SMOOTHING_H
#define ABUT_OUTPUT_SMOOTHING_H

#include "contact/solution.h"
#include "output/snapshot.h"

/* Replaces the pressure and shear of the points, one for each multiplier. False when out of memory.
 */
bool smoothing_apply(const struct solution *solution, struct snapshot_contact_point *points);

#endif
