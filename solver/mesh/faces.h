/* Finds a mesh's faces by their nodes. A side is cell * (dim + 1) + the corner it is opposite. */
#ifndef ABUT_MESH_FACES_H
#define ABUT_MESH_FACES_H

#include "mesh/mesh.h"

struct faces {
    const struct mesh *mesh;
    index_t *start; /* of each node's entries: the sides of which it is the lowest node */
    struct face_entry *entries;
    index_t *across; /* for each side, the same face's other side, or -1 on the outside */
};

/* The pool owns the arrays. False when memory is short. */
bool faces_make(struct pool *pool, const struct mesh *mesh, struct faces *faces);

/* A side with these dim nodes, or -1. */
index_t faces_find(const struct faces *faces, const index_t *nodes);

/* The places in mesh->cells of a side's dim nodes, ordered so that on a positive cell their
 * faces_normal points outward. */
void faces_corners(int dim, index_t side, index_t corners[3]);

/* Twice the area in 3D, the length in 2D, times the unit normal. */
vec faces_normal(int dim, const vec points[3]);

/* Sorts a face's dim nodes. In 2D the third is INT32_MAX. */
static inline void faces_sort(int dim, const index_t *nodes, index_t sorted[3])
{
    index_t third = dim == 3 ? nodes[2] : INT32_MAX;
    index_t low = nodes[0] < nodes[1] ? nodes[0] : nodes[1];
    index_t high = nodes[0] < nodes[1] ? nodes[1] : nodes[0];
    sorted[0] = third < low ? third : low;
    sorted[2] = third > high ? third : high;
    sorted[1] = low ^ high ^ third ^ sorted[0] ^ sorted[2];
}

#endif
