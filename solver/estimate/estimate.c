/* What every estimator shares: the admissible displacement, the energies and the parts of the error
 * that come from contact and from faceting. */
#include "estimate/estimate.h"

#include "estimate/contact_error.h"
#include "estimate/estimators.h"
#include "estimate/geometry_error.h"
#include "estimate/kinematic.h"
#include "estimate/split_stress.h"
#include "fem/cell_stress.h"

static double sum_cells(const double *values, index_t count)
{
    double sum = 0;
    for (index_t i = 0; i < count; i++) {
        sum += values[i];
    }
    return sum;
}

/* The integral of Young's modulus times the square of the thermal strain. */
static double thermal_energy(const struct element *element)
{
    const struct space *space = element->space;
    const struct job_material *material =
        &space->job->materials[space->mesh->cell_material[element->cell]];
    if (material->expansion == 0) {
        return 0;
    }
    /* Restrained, the stress is -thermal dT I. */
    struct cell_stress restrained;
    cell_stress_get(element, NULL, true, &restrained);
    tensor unit = {{1, 1, space->dim == 3}};
    return restrained.integrals->energy(&restrained) / law_energy(&element->law, unit, unit) *
           material->young * pow(material->expansion / element->law.thermal, 2);
}

static void measure_energies(struct estimate *estimate, const struct solution *solution)
{
    const struct space *space = &solution->space;
    double thermal = 0;
    double work = 0;
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        struct element element;
        element_get(space, cell, &element);
        struct cell_stress stress;
        cell_stress_get(&element, estimate->displacement, true, &stress);
        estimate->cell_energy[cell] = stress.integrals->energy(&stress);
        stress.integrals->project(&stress, &estimate->cell_stress[(size_t)cell * space->cell_size]);
        vec moved = estimate->displacement[space_cell_nodes(space, cell)[0]];
        estimate->scale += 2 * element.law.shear * element.volume * vec_dot(moved, moved) /
                           (space->extent * space->extent);
        thermal += thermal_energy(&element);
    }
    for (index_t node = 0; node < space->node_count; node++) {
        work += vec_dot(solution->loads.external[node], estimate->displacement[node]);
    }
    estimate->energy = sum_cells(estimate->cell_energy, space->mesh->cell_count);
    estimate->norm = 4 * estimate->energy;
    estimate->scale += thermal + estimate->energy;
    /* In plane strain, expansion across the plane is restrained and stores energy too. */
    estimate->strain_energy =
        0.5 * (estimate->energy + (space->job->model == JOB_PLANE_STRAIN ? thermal : 0));
    estimate->potential = estimate->strain_energy - work;
}

static bool piece_is_loaded(const struct solution *solution, const struct piece *piece)
{
    for (int i = 0; i < solution->space.face_size; i++) {
        const struct multiplier *multiplier = &solution->mortar.multipliers[piece->multipliers[i]];
        for (int c = 0; c < multiplier_size(multiplier); c++) {
            if (solution->forces[multiplier->first + c] != 0) {
                return true;
            }
        }
    }
    return false;
}

static unsigned model_caveats(const struct solution *solution)
{
    const struct job *job = solution->space.job;
    bool curved = solution->space.curved || solution->supports.curved || solution->rebalanced;
    bool coulomb = false;
    bool non_matching = false;
    bool by_mesh = solution->pairing.guessed;
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        const struct piece *piece = &solution->pairing.pieces[i];
        coulomb |= job->contacts[piece->contact].friction > 0;
        curved |= !piece->fixed;
        non_matching |= !piece->conforms && piece_is_loaded(solution, piece);
        by_mesh |= piece->oblique && piece_is_loaded(solution, piece);
    }
    return (unsigned)coulomb << CAVEAT_COULOMB_FRICTION |
           (unsigned)non_matching << CAVEAT_NON_MATCHING_MESHES |
           (unsigned)curved << CAVEAT_CURVED_GEOMETRY | (unsigned)by_mesh << CAVEAT_PAIRING;
}

bool estimate_compute(struct estimate *estimate, const struct solution *solution,
                      struct watch *watch, struct error *error)
{
    *estimate = (struct estimate){.watch = watch, .caveats = model_caveats(solution)};
    watch_stage(watch, 0.1);
    const struct space *space = &solution->space;
    index_t cell_count = space->mesh->cell_count;
    POOL_ARRAY(&estimate->pool, estimate->displacement, space->node_count);
    POOL_ARRAY(&estimate->pool, estimate->cell_stress, (size_t)cell_count * space->cell_size);
    POOL_ARRAY(&estimate->pool, estimate->cell_bulk, cell_count);
    POOL_ARRAY(&estimate->pool, estimate->cell_contact, cell_count);
    POOL_ARRAY(&estimate->pool, estimate->cell_geometry, cell_count);
    POOL_ARRAY(&estimate->pool, estimate->cell_energy, cell_count);
    POOL_ARRAY(&estimate->pool, estimate->penetration, space->job->contact_count);
    POOL_ARRAY(&estimate->pool, estimate->tractions, solution->mortar.multiplier_count);
    if (estimate->pool.failed || !smoothing_apply(solution, estimate->tractions)) {
        return error_no_memory(error);
    }
    if (!kinematic_admit(solution, estimate, error)) {
        return false;
    }
    if (!intrusion_find(solution, estimate->displacement, &estimate->pool, &estimate->intrusions)) {
        return error_no_memory(error);
    }
    for (index_t i = 0; i < estimate->intrusions.count; i++) {
        estimate->caveats |= (unsigned)(estimate->intrusions.items[i].contact >= 0)
                             << CAVEAT_PAIRING;
    }
    measure_energies(estimate, solution);
    contact_error_add(solution, estimate);
    geometry_error_add(solution, estimate);
    estimate->contact = sum_cells(estimate->cell_contact, cell_count);
    estimate->geometry = sum_cells(estimate->cell_geometry, cell_count);
    estimate->iteration += estimate->contact;
    watch_stage(watch, 0.45);
    bool ok = estimators_run(solution, estimate, error);
    estimate->watch = NULL;
    return ok;
}

double estimate_bytes(int dim, int degree, index_t cell_count)
{
    struct split_sizes sizes = split_sizes(dim, degree);
    double factor = 2.0 * sizes.fields * (sizes.fields + 1);
    double face = pow(sizes.face_size * dim, 2) * (dim + 1) * 4;
    return cell_count * (factor + face + 36.0 * sizes.moments + 48.0 * sizes.nodes + 200);
}
