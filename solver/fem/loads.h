/* The given forces, for unit thickness. */
#ifndef ABUT_FEM_LOADS_H
#define ABUT_FEM_LOADS_H

#include "fem/space.h"

struct loads {
    struct pool pool;
    vec *face_moments; /* the integral of traction times phi, for each node of each face */
    vec *external;     /* nodal forces of the tractions and body forces */
    vec *thermal;      /* nodal forces that stand for thermal expansion */
};

/* The caller releases loads->pool, on failure too. */
bool loads_create(struct loads *loads, const struct space *space, struct error *error);

typedef vec loads_traction(const void *context, vec point, vec normal);

/* Adds a traction on an outer face; exactly, if it is linear and the face flat. */
void loads_add_traction(struct loads *loads, const struct space *space, index_t face,
                        loads_traction *traction, const void *context);

#endif
