/* The two ways to turn a size field into a mesh. The caller owns *mesh. */
#ifndef ABUT_ADAPT_REFINE_H
#define ABUT_ADAPT_REFINE_H

#include "adapt/size_field.h"

/* Meshes the geometry anew. */
bool refine_remesh(struct shape *shape, const struct size_field *field, struct mesh **mesh,
                   struct error *error);

/* Halves cells of the field's own mesh. */
bool refine_bisect(const struct size_field *field, index_t max_cells, struct mesh **mesh,
                   struct error *error);

#endif
