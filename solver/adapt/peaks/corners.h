/* What the theory of elastic wedges (Williams, 1952) expects at each vertex of the boundary, from
 * the angles there and the conditions on its faces. */
#ifndef ABUT_ADAPT_PEAKS_CORNERS_H
#define ABUT_ADAPT_PEAKS_CORNERS_H

#include "solve/solution.h"

/* Each is a stronger cause than the one before. */
enum corner {
    CORNER_NONE,
    CORNER_HARMLESS, /* a crease or a change of condition, at which the stress is smooth */
    CORNER_DOUBTFUL, /* it depends on the materials, the friction or the loads */
    CORNER_JUMP,     /* a load ends: the stress has no one value there */
    CORNER_SINGULAR,
};

/* `pressed` and `corners` are by vertex; the first says where a contact presses. False when out of
 * memory. */
bool corners_classify(const struct solution *solution, const bool *pressed, enum corner *corners);

#endif
