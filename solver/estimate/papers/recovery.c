#include "estimate/papers/recovery.h"

static void tabulate_mass(struct recovery *recovery)
{
    const struct space *space = recovery->space;
    int size = space->cell_size;
    for (int a = 0; a < size; a++) {
        for (int b = 0; b < size; b++) {
            double mass = basis_mass(space->dim, space->degree, a, b);
            for (int i = 0; i < size; i++) {
                for (int j = 0; j < size; j++) {
                    recovery->mass[i][j] += basis_coefficient_weight(space->dim, a, i) * mass *
                                            basis_coefficient_weight(space->dim, b, j);
                }
            }
        }
    }
}

static size_t place_of(const struct space *space, index_t cell, index_t node)
{
    return (size_t)cell * space->cell_size + space_local_node(space, cell, node);
}

static void number_sites(struct recovery *recovery)
{
    const struct space *space = recovery->space;
    const int *materials = space->mesh->cell_material;
    for (index_t node = 0; node < space->node_count; node++) {
        for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
            index_t cell = space->node_cells[k];
            const index_t *first = &space->node_cells[space->node_cell_start[node]];
            while (materials[*first] != materials[cell]) {
                first++;
            }
            recovery->cell_sites[place_of(space, cell, node)] =
                *first == cell ? recovery->site_count++
                               : recovery->cell_sites[place_of(space, *first, node)];
        }
    }
}

static bool average(struct recovery *recovery, size_t place_count)
{
    int *counts = NULL;
    if (!POOL_ARRAY(&recovery->pool, recovery->values, recovery->site_count) ||
        !POOL_ARRAY(&recovery->pool, counts, recovery->site_count)) {
        return false;
    }
    for (size_t place = 0; place < place_count; place++) {
        counts[recovery->cell_sites[place]]++;
    }
    for (size_t place = 0; place < place_count; place++) {
        index_t site = recovery->cell_sites[place];
        recovery->values[site] =
            tensor_step(recovery->values[site], 1.0 / counts[site], recovery->raw[place]);
    }
    return true;
}

static double field_energy(const struct recovery *recovery, const struct element *element,
                           const tensor *field)
{
    double mean = 0;
    for (int i = 0; i < recovery->space->cell_size; i++) {
        mean += law_energy(&element->law, field[i], recovery_moment(recovery, i, field));
    }
    return element_true_volume(element) * mean;
}

static void measure_cell(const struct recovery *recovery, index_t cell, struct estimate *estimate)
{
    const struct space *space = recovery->space;
    const index_t *sites = recovery_sites(recovery, cell);
    tensor *stress = &estimate->cell_stress[(size_t)cell * space->cell_size];
    tensor difference[BASIS_MAX];
    tensor sum[BASIS_MAX];
    for (int i = 0; i < space->cell_size; i++) {
        difference[i] = tensor_step(recovery->values[sites[i]], -1, stress[i]);
        sum[i] = tensor_step(recovery->values[sites[i]], 1, stress[i]);
        stress[i] = (tensor){{0}};
        for (int j = 0; j < space->cell_size; j++) {
            stress[i] = tensor_step(stress[i], basis_coefficient_weight(space->dim, i, j),
                                    recovery->values[sites[j]]);
        }
    }
    struct element element;
    element_get(space, cell, &element);
    estimate->cell_bulk[cell] = field_energy(recovery, &element, difference);
    estimate->norm += field_energy(recovery, &element, sum);
}

bool recovery_estimate(const struct solution *solution, smoother *smooth, struct estimate *estimate,
                       struct error *error)
{
    const struct space *space = &solution->space;
    size_t place_count = (size_t)space->mesh->cell_count * space->cell_size;
    struct recovery recovery = {.space = space, .raw = estimate->cell_stress};
    for (size_t place = 0; place < place_count; place += space->cell_size) {
        tensors_to_values(space, &estimate->cell_stress[place]);
    }
    bool ok = POOL_ARRAY(&recovery.pool, recovery.cell_sites, place_count) != NULL;
    if (ok) {
        tabulate_mass(&recovery);
        number_sites(&recovery);
        ok = average(&recovery, place_count) && (!smooth || smooth(&recovery));
    }
    estimate->norm = 0;
    for (index_t cell = 0; ok && cell < space->mesh->cell_count; cell++) {
        measure_cell(&recovery, cell, estimate);
    }
    pool_release(&recovery.pool);
    return ok || error_no_memory(error);
}
