/* A conforming mesh of simplices holding every body. Bodies share no node, and the cells
 * round any node are connected through faces. */
#ifndef ABUT_MESH_MESH_H
#define ABUT_MESH_MESH_H

#include "base/error.h"
#include "base/pool.h"
#include "base/vec.h"
#include "mesh/bends.h"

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

    struct bends bends; /* none at degree 1 */

    /* Bisection's labels, private to it; NULL on a mesh that it did not make. */
    struct mesh_lineage *lineage;
};

/* A mesh with zeroed arrays of these sizes, or NULL when memory is short. The caller owns it. */
struct mesh *mesh_allocate(int dim, index_t node_count, index_t cell_count, index_t facet_count,
                           bool with_temperature);

/* Likewise a copy without the lineage, with room to add nodes and cells. */
struct mesh *mesh_copy(const struct mesh *mesh, index_t spare_nodes, index_t spare_cells);

/* The last step of making a mesh. Turns negative cells by swapping their last two nodes, sorts the
 * cells, renumbers the nodes and drops unused ones. Facets keep their order, and the arrays their
 * addresses. Unless NULL, new_node and new_cell receive the new number of each old node (-1 if
 * dropped) and cell. */
bool mesh_finish(struct mesh *mesh, index_t *new_node, index_t *new_cell, struct error *error);

struct simplex_map mesh_cell_map(const struct mesh *mesh, index_t cell);

/* Of the straight cell. Signed; an area in 2D. */
double mesh_cell_volume(const struct mesh *mesh, index_t cell);

/* Accepts NULL. */
void mesh_destroy(struct mesh *mesh);

#endif
