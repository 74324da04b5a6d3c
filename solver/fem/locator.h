/* Finds the cell of a body at a point. */
#ifndef ABUT_FEM_LOCATOR_H
#define ABUT_FEM_LOCATOR_H

#include "base/boxtree.h"
#include "fem/element.h"

struct locator {
    const struct space *space; /* borrowed */
    struct boxtree *trees;     /* for each body */

    index_t latest; /* tried first: successive points are usually close */
};

struct location {
    index_t cell;
    bary at;         /* inside the cell */
    double distance; /* from the point asked for, if that is outside the body */
};

/* The locator lives in the pool. False when out of memory. */
bool locator_create(struct locator *locator, struct pool *pool, const struct space *space);

struct location locator_find(struct locator *locator, int body, vec point);

/* The nearest point of one cell, or nearly. */
struct location location_in_cell(const struct space *space, index_t cell, vec point);

#endif
