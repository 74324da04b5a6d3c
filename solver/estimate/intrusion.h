/* Surfaces that end up inside a body or an obstacle. The search looks at the displaced outer faces,
 * and knows nothing of how they were paired. */
#ifndef ABUT_ESTIMATE_INTRUSION_H
#define ABUT_ESTIMATE_INTRUSION_H

#include "base/list.h"
#include "solve/solution.h"

/* The deepest place where one body has entered another, itself, or an obstacle. */
struct intrusion {
    int body;
    int host;     /* a body, or -1 */
    int obstacle; /* or -1 */
    int contact;  /* the one that should have stopped it, or -1 if none is declared there */
    double depth;
    vec at; /* as drawn */
};

typedef LIST(struct intrusion) intrusion_list;

/* Lists those that neither the mesh nor the theory of small displacements explains, in the pool.
 * False when out of memory. */
bool intrusion_find(const struct solution *solution, const vec *displacement, struct pool *pool,
                    intrusion_list *found);

#endif
