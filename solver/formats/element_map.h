/* The map of a higher-order element from its reference shape: the map of its corners, plus one
 * bubble for each edge, quadrilateral face and inside that has a node. */
#ifndef ABUT_FORMATS_ELEMENT_MAP_H
#define ABUT_FORMATS_ELEMENT_MAP_H

#include "formats/import.h"

/* A part of an element is the set of its corners, a bit for each. */
struct element_map {
    enum import_kind kind;
    vec corners[IMPORT_MAX_CORNERS];
    int bubble_count;
    struct element_bubble {
        unsigned part;
        vec height; /* zero on an edge that is straight but for rounding */
    } bubbles[IMPORT_MAX_NODES - IMPORT_MAX_CORNERS];
};

/* False if a mid-side node is nowhere near the middle of its edge. */
bool element_map_make(const struct import_body *body, index_t element, struct element_map *map);

/* The image of the point halfway between the centres of two parts. */
vec element_map_between(const struct element_map *map, unsigned first, unsigned second);

bool element_map_has_bent_edge(const struct element_map *map, unsigned part);

/* Whether rounding explains an offset between points near these two. */
bool element_offset_is_noise(const struct import_body *body, vec offset, vec first, vec second);

#endif
