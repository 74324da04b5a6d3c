/* Meshes of a shape: the generated bodies to a size function, joined by the imported ones. */
#ifndef ABUT_MESHER_MESHER_H
#define ABUT_MESHER_MESHER_H

#include "geometry/shape.h"

/* The wanted edge length in a body, at a point in it or just outside. Positive and finite. */
typedef double mesher_size_function(void *context, int body, vec at);

/* Meshes every body; the caller owns *mesh. Imported bodies come as given.
 *
 * With no size function this is the first mesh, sized by each body's mesh_size, or else coarse but
 * fine enough to follow the curves. Otherwise edges have about the length asked for, the smaller
 * where two bodies share a surface.
 *
 * Where the two sides of a contact coincide, or are parallel across a small gap or interference,
 * the ends of their overlap are vertices of both, and unless the contact is `independent` their
 * facets match: nodes are equal to the last bit, or face each other along the normal. */
bool mesher_make(struct shape *shape, mesher_size_function *size, void *context, struct mesh **mesh,
                 struct error *error);

/* About how many cells the first mesh will give a body; 0 for an imported one. */
double mesher_first_count(const struct shape *shape, int body);

/* Makes the first mesh's sizes this many times those that the job asks for. */
void mesher_coarsen_first(struct shape *shape, double factor);

#endif
