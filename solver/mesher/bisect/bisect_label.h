/* The labels that say how each cell and facet will be bisected. Private to bisection.
 *
 * Every face has a marked edge, where it is split first, and neighbours agree on it. A cell's first
 * two nodes are its refinement edge, which is the marked edge of each face that contains it. */
#ifndef ABUT_MESHER_BISECT_BISECT_LABEL_H
#define ABUT_MESHER_BISECT_BISECT_LABEL_H

#include "geometry/shape.h"

/* Of a tetrahedron; a triangle needs only the order of its nodes. */
struct bisect_label {
    /* The face with corners i, 2 and 3 has its marked edge opposite corner apex[i]. */
    uint8_t apex[2];
    bool flagged;
};

/* In a mesh that has a lineage, cells and facets begin with their marked edge, and twin facets list
 * the nodes that face each other in the same order. */
struct mesh_lineage {
    struct bisect_label *cell_label;
    float *first_quality; /* of the cell's ancestor in the first mesh */
    index_t *facet_twin;  /* the matching facet across a contact, or -1 */
};

/* The arrays belong to the mesh's pool. Fails only for want of memory. */
bool bisect_add_lineage(struct mesh *mesh);

/* A copy of a first mesh, in the same numbering, with a lineage. The caller owns it. NULL for want
 * of memory. */
struct mesh *bisect_label_mesh(const struct job *job, const struct shape *shape,
                               const struct mesh *mesh);

/* Fills facet_twin, and orders the nodes of each pair alike. Fails only for want of memory. */
bool bisect_match_facets(const struct job *job, const struct shape *shape, struct mesh *mesh);

/* Lists a cell's corners in the order of `corners`, where the first two may change places so that
 * the orientation stays. apex names the corners that are opposite the marked edges, in the old
 * numbering: those of the face without corners[1], then of the face without corners[0]. */
struct bisect_label bisect_reorder(int dim, const int corners[4], const int apex[2],
                                   index_t *nodes);

/* Volume over the cube of the root-mean-square edge (in 2D, area over its square): 1 for a regular
 * simplex, negative for an inverted one. */
double bisect_quality(int dim, const vec *corners);

#endif
