/* A mesh while it is being bisected. Private to bisection.
 *
 * Nodes and cells are only ever added: the given mesh's keep their numbers, and a cell that is
 * split stays beside its halves. The given mesh's facets are not split until the end. */
#ifndef ABUT_MESHER_BISECT_BISECT_FOREST_H
#define ABUT_MESHER_BISECT_BISECT_FOREST_H

#include "base/list.h"
#include "mesher/bisect/bisect_label.h"

/* The given nodes that span the smallest part of a given facet on which something lies. Empty for
 * what lies on no facet. */
struct carrier {
    int count;
    index_t nodes[3];
};

struct forest_node {
    vec position;
    index_t parents[2];  /* the ends of the edge that it splits, ascending */
    index_t first_split; /* lists the nodes whose second parent this is, */
    index_t next_split;  /* linked through this */
    index_t first_use;   /* lists the cells round it: 4 cell + corner, linked through next_use */
    index_t first_twin;  /* new nodes that face each other are numbered in a row, from this */
    struct carrier carrier;
};

struct forest_cell {
    index_t nodes[4];
    index_t next_use[4];
    index_t ancestor;
    int32_t generation;
    struct bisect_label label;
    bool split;
};

struct forest {
    struct pool pool;
    const struct mesh *given; /* has a lineage */
    int dim;

    index_t node_count;
    size_t node_capacity;
    struct forest_node *nodes;

    index_t cell_count;
    index_t leaf_count; /* cells that are not split */
    size_t cell_capacity;
    struct forest_cell *cells;

    /* Lists the given facets round each given node: dim facet + corner. */
    index_t *first_facet_use;
    index_t *next_facet_use;

    struct bends bends; /* split edges keep theirs */

    /* Cells that must be split, as they have a node on an edge. */
    index_list hanging;
};

/* Each function that returns bool fails only for want of memory. The caller releases forest->pool,
 * on failure too. */
bool forest_plant(struct forest *forest, const struct mesh *given);

/* Splits a leaf, and as many others as conformity and matching contacts need. */
bool forest_refine(struct forest *forest, index_t cell);

/* The node that splits an edge, or -1. */
index_t forest_midpoint(const struct forest *forest, index_t a, index_t b);

/* Of the simplex that these nodes span. */
struct carrier forest_carrier(const struct forest *forest, const index_t *nodes, int count);

/* Steps through the given facets that contain a carrier. Start with *use at -1; ends with -1. */
index_t forest_next_facet(const struct forest *forest, const struct carrier *carrier, index_t *use);

/* Steps through the leaves round a node. Start with *link at NULL, and add no cell on the way; ends
 * with NULL. */
struct forest_cell *forest_next_leaf(struct forest *forest, index_t node, index_t **link);

static inline bool forest_lists(const index_t *nodes, int count, index_t node)
{
    bool found = false;
    for (int k = 0; k < count; k++) {
        found |= nodes[k] == node;
    }
    return found;
}

static inline void forest_corners(const struct forest *forest, const struct forest_cell *cell,
                                  vec corners[4])
{
    for (int k = 0; k <= forest->dim; k++) {
        corners[k] = forest->nodes[cell->nodes[k]].position;
    }
}

#endif
