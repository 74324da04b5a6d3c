/* The stiffness matrix K of the unsupported bodies: rows of dim x dim blocks, one row a node. */
#ifndef ABUT_FEM_STIFFNESS_H
#define ABUT_FEM_STIFFNESS_H

#include "fem/space.h"

struct stiffness {
    struct pool pool;
    int dim;
    size_t *row_start;
    index_t *columns; /* the node itself comes first in its row */
    double *blocks;   /* row-major */
};

/* The caller releases stiffness->pool, on failure too. */
bool stiffness_create(struct stiffness *stiffness, const struct space *space, struct error *error);

/* Block `entry` times a vector. */
static inline vec stiffness_block_apply(const struct stiffness *stiffness, size_t entry, vec v)
{
    int dim = stiffness->dim;
    const double *block = &stiffness->blocks[entry * dim * dim];
    vec product = {{0}};
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < dim; j++) {
            product.c[i] += block[i * dim + j] * v.c[j];
        }
    }
    return product;
}

/* (K u) at one node. */
vec stiffness_row_apply(const struct stiffness *stiffness, index_t node, const vec *displacement);

/* The mean of a node's diagonal entries. */
double stiffness_diagonal(const struct stiffness *stiffness, index_t node);

#endif
