/* Refines and improves a tetrahedral mesh, leaving its outside as it is.
 *
 * Gmsh does the hard part, which is to fill a given skin at all. Its own refinement is either slow
 * (Delaunay) or not repeatable (HXT, which orders the nodes by their addresses). */
#ifndef ABUT_MESHER_TETRA_H
#define ABUT_MESHER_TETRA_H

#include "base/list.h"
#include "mesh/mesh.h"

struct tetra_cell {
    index_t nodes[4];  /* positively oriented; nodes[0] is -1 in a vacant slot */
    index_t across[4]; /* the side that each side meets, as in faces.h, or -1 on the outside */
    uint32_t visit;    /* the last search that took it in */
    bool is_done;      /* refinement has looked at it */
};

struct tetra_node {
    vec at;
    double size;
    bool is_used;     /* the list also holds the nodes of other bodies */
    bool is_fixed;    /* on the skin */
    bool is_blending; /* smaller than asked for, because of the skin */
};

struct tetra_corners {
    index_t nodes[4];
};

typedef LIST(struct tetra_corners) tetra_corners_list;

struct tetra {
    struct pool pool; /* check `failed` at the end */
    LIST(struct tetra_node) nodes;
    LIST(struct tetra_cell) cells;
    index_list vacant;
    uint32_t visit;
    /* A change in the making: cells to remove, and others that fill the same space. */
    index_list removed;
    tetra_corners_list added;
    LIST(struct tetra_link) links;
};

typedef double tetra_size_function(void *context, vec at);

/* From the nodes and cells of a mesh. Release the pool afterwards, even if this returns false. */
bool tetra_load(struct tetra *tetra, const struct mesh *mesh);

/* Adds inner nodes until the edges have about the size asked for, or blend into a finer skin. */
void tetra_refine(struct tetra *tetra, tetra_size_function *size, void *context);

/* Moves inner nodes and reconnects cells, for good shapes and no slivers. */
void tetra_improve(struct tetra *tetra);

/* Carries out the change in `removed` and `added`. */
void tetra_replace(struct tetra *tetra);

/* The corners of the side opposite each corner, in an order that the corner itself completes to a
 * positive cell. */
static const int tetra_sides[4][3] = {{1, 3, 2}, {0, 2, 3}, {0, 3, 1}, {0, 1, 2}};

static inline double tetra_volume(vec a, vec b, vec c, vec d)
{
    return vec_dot(vec_cross(vec_sub(b, a), vec_sub(c, a)), vec_sub(d, a)) / 6;
}

static inline double tetra_squared(vec a, vec b)
{
    return vec_dot(vec_sub(a, b), vec_sub(a, b));
}

/* The volume over that of a regular cell with the same mean squared edge: 1 at best, 0 if flat. */
static inline double tetra_shape(vec a, vec b, vec c, vec d)
{
    double squares = tetra_squared(a, b) + tetra_squared(a, c) + tetra_squared(a, d) +
                     tetra_squared(b, c) + tetra_squared(b, d) + tetra_squared(c, d);
    return 72 * sqrt(3) * tetra_volume(a, b, c, d) / (squares * sqrt(squares));
}

static inline double tetra_quality(const struct tetra *tetra, const index_t nodes[4])
{
    const struct tetra_node *all = tetra->nodes.items;
    return tetra_shape(all[nodes[0]].at, all[nodes[1]].at, all[nodes[2]].at, all[nodes[3]].at);
}

/* The cell made of a side and a node. */
static inline struct tetra_corners tetra_cone(const struct tetra_cell *cell, int side, index_t apex)
{
    const int *order = tetra_sides[side];
    return (struct tetra_corners){
        {cell->nodes[order[0]], cell->nodes[order[1]], cell->nodes[order[2]], apex}};
}

#endif
