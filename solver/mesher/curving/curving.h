/* Curved cells for degree 2: edges on curved surfaces bend onto them, and the cells round those are
 * kept valid. */
#ifndef ABUT_MESHER_CURVING_CURVING_H
#define ABUT_MESHER_CURVING_CURVING_H

#include "geometry/shape.h"

/* Starts from the bends that the mesh has. Where a cell would fold over, its other edges bend too;
 * failing that it is split, unless the mesh has a lineage; failing that its edges are straightened
 * until it is valid. Does nothing at degree 1. It may replace *mesh, and on failure destroys it. */
bool curving_apply(const struct job *job, const struct shape *shape, struct mesh **mesh,
                   struct error *error);

#endif
