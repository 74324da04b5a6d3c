/* Moves new nodes onto curved surfaces. Private to bisection. */
#ifndef ABUT_MESHER_BISECT_BISECT_SNAP_H
#define ABUT_MESHER_BISECT_BISECT_SNAP_H

#include "mesher/bisect/bisect_forest.h"

/* For the nodes from `first` on, in a conforming forest. Inner nodes nearby give way if they must.
 * A node that would still ruin a cell goes only part of the way. Fails only for want of memory. */
bool bisect_snap(struct forest *forest, const struct shape *shape, index_t first);

/* Where nodes that coincide belong: on each surface and each flat interface between materials that
 * any of them lies on. The first node's own position if none is curved. */
vec bisect_snap_target(struct forest *forest, const struct shape *shape, const index_t *nodes,
                       int count);

/* Where a node that lies on no curved surface belongs, if one end of its edge does: half as far
 * from that surface as the other end. The cells along the surface then bend with it, instead of
 * growing flatter with each split. Otherwise the node's own position. */
vec bisect_follow_target(struct forest *forest, const struct shape *shape, index_t node);

#endif
