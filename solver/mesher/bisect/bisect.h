/* Conforming refinement by bisection: newest vertex in 2D, Arnold-Mukherjee-Pouly (2000) in 3D. */
#ifndef ABUT_MESHER_BISECT_BISECT_H
#define ABUT_MESHER_BISECT_BISECT_H

#include "geometry/shape.h"

/* Should this cell be halved? It descends by `generation` bisections from cell `ancestor` of the
 * given mesh, and has dim + 1 corners. Asked again of each half, until it says no. */
typedef bool bisect_wish(void *context, index_t ancestor, int generation, const vec *corners);

/* The caller owns *refined. Facets that match across a contact stay matched, curved cells keep
 * their shape, new nodes on curved surfaces move onto them, and nodal temperatures are
 * interpolated. Wishes are no longer granted once there are max_cells cells, so the result may
 * exceed that by its conforming closure. */
bool bisect_mesh(const struct job *job, const struct shape *shape, const struct mesh *mesh,
                 bisect_wish *wish, void *context, index_t max_cells, struct mesh **refined,
                 struct error *error);

#endif
