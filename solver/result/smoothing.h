/* The contact traction as it is reported.
 *
 * The multiplier's local means are accurate, but its values ripple from node to node, driven by the
 * facets, by uneven meshes and by the edge of the contact zone. One polynomial of its degree,
 * fitted to the faces round each vertex, keeps a smooth traction and drops most of the ripple. */
#ifndef ABUT_RESULT_SMOOTHING_H
#define ABUT_RESULT_SMOOTHING_H

#include "result/snapshot.h"
#include "solve/solution.h"

/* Replaces the pressure and shear of the points, one for each multiplier. False when out of memory.
 */
bool smoothing_apply(const struct solution *solution, struct snapshot_contact_point *points);

#endif
