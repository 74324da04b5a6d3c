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

/* Adds a traction of the space's degree on an outer face, given by its coefficients. */
void loads_add_traction(struct loads *loads, const struct space *space, index_t face,
                        const vec *coefficients);

#endif
