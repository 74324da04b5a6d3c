/* The contact traction as it is reported.
 *
 * The multiplier's local means are accurate, but its values ripple from node to node, driven by the
 * facets, by uneven meshes and by the edge of the contact zone. One polynomial of its degree,
 * fitted to the faces round each vertex, keeps a smooth traction and drops most of the ripple. */
#ifndef ABUT_ESTIMATE_SMOOTHING_H
#define ABUT_ESTIMATE_SMOOTHING_H

#include "solve/solution.h"

/* At a multiplier's node. The shear acts on the first side in `between`. */
struct smoothed_traction {

    double pressure;
    vec shear;
};

/* Sets one for each multiplier. False when out of memory. */
bool smoothing_apply(const struct solution *solution, struct smoothed_traction *tractions);

/* At a point of the face of a piece. */
double smoothing_pressure(const struct space *space, const struct smoothed_traction *tractions,
                          const struct piece *piece, bary at);

#endif
