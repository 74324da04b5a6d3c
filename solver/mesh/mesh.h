/* A conforming mesh of straight simplices holding every body. Bodies share no node, and the cells
 * round any node are connected through faces. */
#ifndef ABUT_MESH_MESH_H
#define ABUT_MESH_MESH_H

#include "base/error.h"
#include "base/pool.h"
#include "base/vec.h"

struct mesh {
    struct pool pool;
    int dim;

    index_t node_count;
    vec *nodes;
    double
        *node_temperature; /* nodal temperature changes, 0 in other bodies; NULL if no body has */

    /* Positively oriented; sorted by body, then along a space-filling curve. Nodes are numbered in
     * order of first use, so neighbours are close in memory. */
    index_t cell_count;
    index_t *cells; /* dim + 1 nodes each */
    int *cell_body;
    int *cell_material;

    /* Every face on the outside of a body, and each face of a curved interface between materials,
     * once. Nodes come in any order. */
    index_t facet_count;
    index_t *facets;        /* dim nodes each */
    index_t *facet_surface; /* see shape.h */

    /* Bisection's labels, private to it; NULL on a mesh that it did not make. */
    struct mesh_lineage *lineage;
};

/* Accepts NULL. */
void mesh_destroy(struct mesh *mesh);

#endif
