/* A set of plates that lie on one fitted shape. */
#ifndef ABUT_GEOMETRY_IMPORTED_SKIN_REGION_H
#define ABUT_GEOMETRY_IMPORTED_SKIN_REGION_H

#include "geometry/imported/revolved.h"
#include "geometry/imported/skin.h"

struct region {
    struct revolved shape;
    index_list plates;
};

/* Room for work on one region at a time. A mark counts while it equals `stamp`. */
struct region_work {
    struct skin *skin;
    index_t stamp;
    index_t *plate_marks;
    index_t *node_marks;
    LIST(struct revolved_sample) samples;
};

/* Marks the region's plates, and lists their nodes in `samples`. */
void region_load(struct region_work *work, const struct region *region);

/* The plate beyond a ridge, if the loaded region could take it, or -1. */
index_t region_candidate(const struct region_work *work, index_t ridge);

/* Whether most of the plates round the loaded region only just miss its shape. */
bool region_fades_out(struct region_work *work, const struct region *region);

/* Fits the region's kind of shape round a plate, and takes in all that lies on it. Leaves no plates
 * if nothing fits. */
void region_grow(struct region_work *work, struct region *region, index_t seed);

#endif
