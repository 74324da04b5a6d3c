/* Which faces of the geometry make a mesh large, in words. */
#ifndef ABUT_MESHER_CROWDING_H
#define ABUT_MESHER_CROWDING_H

#include "geometry/shape.h"

enum {
    CROWDING_TEXT_MAX = 1536
};

/* Lists the kinds of face that hold most of the mesh's facets, each with its share and a place.
 * False when memory is short. */
bool crowding_describe(const struct shape *shape, const struct mesh *mesh,
                       char text[CROWDING_TEXT_MAX]);

#endif
