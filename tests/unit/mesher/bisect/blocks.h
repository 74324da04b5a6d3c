/* Rough meshes of unit blocks, and a shape for them that needs no mesher.
 *
 * Side 2 axis + (0 or 1) of body b is surface and boundary 6 b + side. */
#ifndef ABUT_TESTS_MESHER_BISECT_BLOCKS_H
#define ABUT_TESTS_MESHER_BISECT_BLOCKS_H

#include "geometry/shape.h"

enum {
    MAX_BLOCKS = 4,
};

/* The blocks to mesh. Bent, a block's (x, y, z) becomes the radius x, the angle y and a height that
 * runs from 0 to a dome, which is a sphere about the origin. */
struct shape {
    int dim;
    int divisions[3];
    int count;
    vec origins[MAX_BLOCKS];
    bool bent;
    double thickness; /* along x; 1 if left 0 */
    double jitter;    /* as a part of a division; the same in every block */
    bool layered;     /* the half with y > 1/2 is of material 1 */
};

extern const double DOME_RADIUS;

/* In [0, 1), from a seed that it advances. */
double random_fraction(uint64_t *seed);

/* Each body numbers its nodes in another way. */
struct mesh *mesh_blocks(const struct shape *blocks);

#endif
