/* The edges of a triangle or a tetrahedron. */
#ifndef ABUT_BASE_SIMPLEX_H
#define ABUT_BASE_SIMPLEX_H

/* Their ends, in the order in which they are always listed. */
static const int SIMPLEX_EDGES[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};

static inline int simplex_edge_count(int dim)
{
    return dim * (dim + 1) / 2;
}

#endif
