/* The closed zones of the contacts. One that ends on an open gap and is only a few faces wide is
 * unresolved, however small its share of the error. */
#ifndef ABUT_ADAPT_PEAKS_ZONES_H
#define ABUT_ADAPT_PEAKS_ZONES_H

#include "solve/solution.h"

struct zone {
    int contact;
    double area; /* closed */
    double force;
    double faces; /* how many of the coarser side's it covers */
    bool has_free_edge;
    bool singular; /* it presses on a singular vertex */
};

struct zones {
    struct zone *of;     /* by the multiplier that leads each */
    index_t *piece_zone; /* that multiplier, or -1 for a piece that is open */
};

/* `singular` is by vertex. The arrays live in the pool. False when out of memory. */
bool zones_find(struct zones *zones, struct pool *pool, const struct solution *solution,
                const bool *singular);

bool zone_is_resolved(const struct zone *zone, int dim);

/* The size of face that would resolve it, with some to spare. */
double zone_size(const struct zone *zone, int dim);

#endif
