#include "estimate/nodal_stress.h"

#include "base/stress.h"

/* The value at a node of a cell's own stress, from its coefficients. */
static tensor cell_node_stress(const struct space *space, const struct estimate *estimate,
                               index_t cell, int node)
{
    const tensor *coefficients = &estimate->cell_stress[(size_t)cell * space->cell_size];
    if (node <= space->dim) {
        return coefficients[node];
    }
    tensor value = tensor_step((tensor){{0}}, 0.5, coefficients[node]);
    value = tensor_step(value, 0.25, coefficients[basis_end(space->dim, node, 0)]);
    return tensor_step(value, 0.25, coefficients[basis_end(space->dim, node, 1)]);
}

static tensor node_stress(const struct space *space, const struct estimate *estimate, index_t node,
                          int material)
{
    tensor sum = {{0}};
    int count = 0;
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        index_t cell = space->node_cells[k];
        if (space->mesh->cell_material[cell] == material) {
            sum = tensor_step(
                sum, 1,
                cell_node_stress(space, estimate, cell, space_local_node(space, cell, node)));
            count++;
        }
    }
    return tensor_step((tensor){{0}}, 1.0 / count, sum);
}

tensor nodal_stress_complete(const struct space *space, index_t cell, tensor stress, bary at)
{
    if (space->job->model != JOB_PLANE_STRAIN) {
        return stress;
    }
    struct element element;
    element_get(space, cell, &element);
    return element_complete_stress(&element, stress, at);
}

tensor nodal_stress_at(const struct space *space, const struct estimate *estimate,
                       struct location location)
{
    tensor stress = {{0}};
    double weights[BASIS_MAX];
    basis_interpolation(space->dim, space->degree, location.at, weights);
    for (int i = 0; i < space->cell_size; i++) {
        stress = tensor_step(stress, weights[i],
                             node_stress(space, estimate, space_cell_nodes(space, location.cell)[i],
                                         space->mesh->cell_material[location.cell]));
    }
    return nodal_stress_complete(space, location.cell, stress, location.at);
}

tensor nodal_stress_highest(const struct space *space, const struct estimate *estimate,
                            index_t node)
{
    tensor highest = {{0}};
    int done = -1;
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        index_t cell = space->node_cells[k];
        if (space->mesh->cell_material[cell] == done) {
            continue;
        }
        bool first = done < 0;
        done = space->mesh->cell_material[cell];
        bary at = basis_point(space->dim, space_local_node(space, cell, node));
        tensor stress =
            nodal_stress_complete(space, cell, node_stress(space, estimate, node, done), at);
        highest =
            first || stress_von_mises(stress.c) > stress_von_mises(highest.c) ? stress : highest;
    }
    return highest;
}
