/* The edges of a mesh that are not straight. A bend is an edge's middle less the middle of its
 * chord, and makes the map of each cell round it quadratic:
 *
 *     x = sum L_i corner_i + 4 sum L_i L_j bend_ij     (i < j) */
#ifndef ABUT_MESH_BENDS_H
#define ABUT_MESH_BENDS_H

#include "base/pool.h"
#include "base/simplex.h"
#include "base/vec.h"

struct bend {
    index_t ends[2]; /* ascending; equal in an empty slot */
    vec offset;
};

/* A hash table. Zeroed, it is empty. */
struct bends {
    index_t count;
    size_t slot_count;
    struct bend *slots;
};

/* Zero for a straight edge. */
vec bends_get(const struct bends *bends, index_t a, index_t b);

/* The table lives in the pool. False when out of memory. */
bool bends_set(struct bends *bends, struct pool *pool, index_t a, index_t b, vec offset);

/* Adds another table's bends, with each node renumbered by `new_node` unless that is NULL, and then
 * raised by `shift`. */
bool bends_merge(struct bends *bends, struct pool *pool, const struct bends *other,
                 const index_t *new_node, index_t shift);

/* A simplex's edge (a, b) gains a node at its middle. Bends the edge from there to a corner, which
 * may be a or b, so that the halves fill the same shape. */
bool bends_divide(struct bends *bends, struct pool *pool, index_t a, index_t b, index_t middle,
                  index_t corner);

/* A simplex of dimension 1 to 3, with the bend of each edge. */
struct simplex_map {
    int dim;
    bool bent;
    vec corners[4];
    vec bends[6];
};

/* The corners of the straight simplex that is tangent to the map at barycentric coordinates `at`:
 * it has the same position and derivatives there. */
void simplex_map_tangent(const struct simplex_map *map, const double at[4], vec corners[4]);

enum {
    JACOBIAN_COEFFICIENTS_MAX = 20
};

/* The Bernstein coefficients of a cell's Jacobian, over that of the straight cell; returns how
 * many. Where all are positive the map is one to one (Johnen, Remacle and Geuzaine, 2013). */
int simplex_map_jacobian(const struct simplex_map *map,
                         double coefficients[JACOBIAN_COEFFICIENTS_MAX]);

/* The least of them: 1 for a straight cell. */
double simplex_map_validity(const struct simplex_map *map);

#endif
