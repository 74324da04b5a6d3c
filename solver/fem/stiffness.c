#include "fem/stiffness.h"

#include <omp.h>
#include <string.h>

#include "fem/element.h"

/* Counts a node's neighbours, itself first, and lists them if there is room given. */
static size_t list_neighbours(const struct space *space, index_t node, index_t *seen_by,
                              index_t *columns)
{
    size_t count = 1;
    seen_by[node] = node;
    if (columns) {
        columns[0] = node;
    }
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        const index_t *nodes = space_cell_nodes(space, space->node_cells[k]);
        for (int i = 0; i < space->cell_size; i++) {
            if (seen_by[nodes[i]] != node) {
                seen_by[nodes[i]] = node;
                if (columns) {
                    columns[count] = nodes[i];
                }
                count++;
            }
        }
    }
    return count;
}

/* Adds weight (lame a b^T + shear (b a^T + a.b I)); inlined with a constant dimension. */
static inline void add_block(int dim, double *block, double lame, double shear, vec a, vec b)
{
    double product = shear * vec_dot(a, b);
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < dim; j++) {
            block[i * dim + j] +=
                lame * a.c[i] * b.c[j] + shear * a.c[j] * b.c[i] + (i == j ? product : 0);
        }
    }
}

/* Row by row rather than cell by cell: threads never meet, and sums have one order. */
static void assemble_row(struct stiffness *stiffness, const struct space *space,
                         const struct quadrature *straight_rule, index_t node, index_t *place)
{
    int dim = space->dim;
    size_t start = stiffness->row_start[node];
    for (size_t entry = start; entry < stiffness->row_start[node + 1]; entry++) {
        place[stiffness->columns[entry]] = (index_t)(entry - start);
    }
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        struct element element;
        element_get(space, space->node_cells[k], &element);
        const index_t *nodes = space_cell_nodes(space, element.cell);
        int own = space_local_node(space, element.cell, node);
        struct simplex_map map = element_map(&element);
        const struct quadrature *rule = element.curved ? &space->rules->cell : straight_rule;
        for (int q = 0; q < rule->count; q++) {
            struct element tangent = element_tangent(&element, &map, rule->points[q]);
            vec gradients[BASIS_MAX];
            basis_gradients(dim, space->degree, rule->points[q], tangent.gradients, gradients);
            double lame = rule->weights[q] * tangent.volume * element.law.lame;
            double shear = rule->weights[q] * tangent.volume * element.law.shear;
            for (int j = 0; j < space->cell_size; j++) {
                double *block = &stiffness->blocks[(start + place[nodes[j]]) * dim * dim];
                if (dim == 2) {
                    add_block(2, block, lame, shear, gradients[own], gradients[j]);
                } else {
                    add_block(3, block, lame, shear, gradients[own], gradients[j]);
                }
            }
        }
    }
}

bool stiffness_create(struct stiffness *stiffness, const struct space *space, struct error *error)
{
    *stiffness = (struct stiffness){.dim = space->dim};
    size_t count = (size_t)space->node_count;
    index_t *scratch = NULL;
    POOL_ARRAY(&stiffness->pool, scratch, count * omp_get_max_threads());
    size_t *start = POOL_ARRAY(&stiffness->pool, stiffness->row_start, count + 1);
    if (stiffness->pool.failed) {
        return error_no_memory(error);
    }
    memset(scratch, -1, count * sizeof *scratch);
    for (index_t node = 0; node < space->node_count; node++) {
        start[node + 1] = start[node] + list_neighbours(space, node, scratch, NULL);
    }
    POOL_ARRAY(&stiffness->pool, stiffness->columns, start[count]);
    POOL_ARRAY(&stiffness->pool, stiffness->blocks, start[count] * space->dim * space->dim);
    if (stiffness->pool.failed) {
        return error_no_memory(error);
    }
    memset(scratch, -1, count * sizeof *scratch);
    for (index_t node = 0; node < space->node_count; node++) {
        list_neighbours(space, node, scratch, &stiffness->columns[start[node]]);
    }
    struct quadrature rule;
    quadrature_make(space->dim, 2 * space->degree - 2, &rule);
#pragma omp parallel for schedule(dynamic, 256) if (space->node_count > SPACE_PARALLEL_SIZE)
    for (index_t node = 0; node < space->node_count; node++) {
        assemble_row(stiffness, space, &rule, node, &scratch[count * omp_get_thread_num()]);
    }
    pool_free(&stiffness->pool, scratch);
    return true;
}

vec stiffness_row_apply(const struct stiffness *stiffness, index_t node, const vec *displacement)
{
    /* Rows sum to zero, so differences give the same force without a translation's round-off. */
    vec force = {{0}};
    for (size_t entry = stiffness->row_start[node] + 1; entry < stiffness->row_start[node + 1];
         entry++) {
        vec relative = vec_sub(displacement[stiffness->columns[entry]], displacement[node]);
        force = vec_add(force, stiffness_block_apply(stiffness, entry, relative));
    }
    return force;
}

double stiffness_diagonal(const struct stiffness *stiffness, index_t node)
{
    int dim = stiffness->dim;
    double sum = 0;
    for (int i = 0; i < dim; i++) {
        sum += stiffness->blocks[(stiffness->row_start[node] * dim + i) * dim + i];
    }
    return sum / dim;
}
