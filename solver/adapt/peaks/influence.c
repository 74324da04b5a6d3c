#include "adapt/peaks/influence.h"

#include "solve/contact_sample.h"

/* By kind of reading, for an exposure of 0 and of 1. docs/accuracy.md says how they were fitted. */
static const double SCALES[2][2] = {{0.22, 0.72}, {0.3, 0.43}};

/* Where sticking ends, the stress along the surface has a cusp like a square root, whose tip a cell
 * misses by this many times more. */
static const double CUSP = 6;

/* Cells that leave this relative error at a surface have not caught the shape of a concentration,
 * and miss by twice as much. */
static const double COARSE = 0.04;

/* A size's factor is trusted within these. */
static const double FINEST = 0.2;
static const double COARSEST = 2.5;

static void find_links(struct influence *influence, const struct solution *solution)
{
    const struct space *space = &solution->space;
    size_t count = space->job->body_count;
    for (size_t body = 0; body < count; body++) {
        influence->linked[body * count + body] = true;
    }
    for (index_t k = 0; k < solution->pairing.piece_count; k++) {
        const struct piece *piece = &solution->pairing.pieces[k];
        for (int i = 0; piece->other >= 0 && i < space->face_size; i++) {
            const struct multiplier *multiplier =
                &solution->mortar.multipliers[piece->multipliers[i]];
            if (solution->forces[multiplier->first] != 0) {
                size_t a = space_face_body(space, piece->face);
                size_t b = space_face_body(space, piece->other);
                influence->linked[a * count + b] = influence->linked[b * count + a] = true;
            }
        }
    }
}

static bool sticks(const struct solution *solution, index_t index)
{
    const struct job_contact *contact =
        &solution->space.job->contacts[solution->mortar.multipliers[index].contact];
    struct contact_sample sample = contact_sample_at(solution, index);
    return vec_norm(sample.shear) <
           0.999 * (contact->friction * sample.pressure + contact->friction_limit);
}

static void find_cusps(struct influence *influence, const struct solution *solution)
{
    const struct space *space = &solution->space;
    for (index_t k = 0; k < solution->pairing.piece_count; k++) {
        const struct piece *piece = &solution->pairing.pieces[k];
        int stuck = 0;
        int loaded = 0;
        for (int i = 0; i < space->face_size; i++) {
            stuck += sticks(solution, piece->multipliers[i]);
            loaded += vec_norm(contact_sample_at(solution, piece->multipliers[i]).shear) > 0;
        }
        for (int i = 0; stuck > 0 && stuck < loaded && i < space->dim * (1 + (piece->other >= 0));
             i++) {
            index_t node =
                space_face_node(space, i < space->dim ? piece->face : piece->other, i % space->dim);
            for (index_t at = space->node_cell_start[node]; at < space->node_cell_start[node + 1];
                 at++) {
                influence->cells[space->node_cells[at]].at_cusp = true;
            }
        }
    }
}

bool influence_create(struct influence *influence, struct pool *pool,
                      const struct solution *solution, const struct estimate *estimate)
{
    const struct space *space = &solution->space;
    *influence = (struct influence){
        .space = space, .relative = estimate_relative(estimate, estimate_total(estimate))};
    if (!POOL_ARRAY(pool, influence->cells, space->mesh->cell_count) ||
        !POOL_ARRAY(pool, influence->on_surface, space->mesh->node_count) ||
        !POOL_ARRAY(pool, influence->linked,
                    (size_t)space->job->body_count * space->job->body_count)) {
        return false;
    }
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        struct element element;
        element_get(space, cell, &element);
        double young = space->job->materials[space->mesh->cell_material[cell]].young;
        /* The contact's term is work on a face, and no measure of the stress in the cell. */
        double squared = estimate->cell_bulk[cell] + estimate->cell_geometry[cell];
        influence->cells[cell] = (struct influence_cell){
            .centre = space_cell_value(space, cell, basis_centroid(space->dim), space->points),
            .size = element_size(&element),
            .young = young,
            .stress_error = sqrt(young * squared / element.volume),
        };
    }
    for (index_t k = 0; k < space->outer_count * space->dim; k++) {
        index_t face = space->outer_faces[k / space->dim];
        influence->on_surface[space_face_node(space, face, k % space->dim)] |=
            solution->supports.face_frame[face] == 0;
    }
    find_links(influence, solution);
    find_cusps(influence, solution);
    return true;
}

double influence_exposure(const struct influence *influence, struct location location)
{
    double weight = 0;
    for (int i = 0; i <= influence->space->dim; i++) {
        weight += influence->on_surface[space_cell_nodes(influence->space, location.cell)[i]]
                      ? location.at.c[i]
                      : 0;
    }
    return pow(fmin(weight, 1), 4);
}

static double scale_of(struct reading reading, const struct influence_cell *cell)
{
    const double *ends = SCALES[reading.kind];
    bool cusp = cell->at_cusp && reading.kind == READING_STRESS;
    return (ends[0] + reading.exposure * (ends[1] - ends[0])) *
           (1 + cusp * (CUSP - 1) * pow(reading.exposure, 2));
}

static double contribution(const struct influence *influence, struct reading reading, index_t index)
{
    const struct influence_cell *cell = &influence->cells[index];
    const int *bodies = influence->space->mesh->cell_body;
    if (!influence->linked[(size_t)bodies[reading.cell] * influence->space->job->body_count +
                           bodies[index]]) {
        return 0;
    }
    double young = influence->cells[reading.cell].young;
    double nearness =
        cell->size /
        (cell->size + fmax(vec_distance(cell->centre, reading.at) - 0.5 * cell->size, 0));
    /* A stiff material keeps its stress from a soft one. */
    double amount =
        scale_of(reading, cell) * cell->stress_error * fmin(2 * young / (young + cell->young), 1);
    for (int i = 0; i < influence->space->degree + influence->space->dim; i++) {
        amount *= nearness;
    }
    return amount;
}

double influence_local(const struct influence *influence, struct reading reading, index_t cell)
{
    return scale_of(reading, &influence->cells[cell]) * influence->cells[cell].stress_error;
}

/* The cells' parts have either sign, so they add as squares. The stiffness of the whole is out by
 * (2 epsilon)^2, and with it whatever a displacement drives. */
double influence_error(const struct influence *influence, struct reading reading)
{
    double sum = 0;
    for (index_t cell = 0; cell < influence->space->mesh->cell_count; cell++) {
        double part = contribution(influence, reading, cell);
        sum += part * part;
    }

    double error = sqrt(sum);
    if (reading.kind == READING_STRESS && error > 0) {
        error *= 1 + reading.exposure * fmin(error / (COARSE * reading.value), 2);
    }
    return error + reading.value * 4 * influence->relative * influence->relative;
}

/* A cell's squared part goes as h^(2k + d) once it is cut up, and each new cell is to have the
 * same. */
static double factor_for(const struct influence *influence, double squared, double share)
{
    double order = 2 * influence->space->degree + influence->space->dim;
    return fmin(fmax(pow(share / squared, 1 / order), FINEST), COARSEST);
}

void influence_limit_sizes(const struct influence *influence, struct reading reading, double error,
                           double *factors)
{
    const struct space *space = influence->space;
    /* With factors (share / squared)^(1 / order), the sum of squared factor^(2k) is a power of
     * share. */
    double power = 2.0 * space->degree / (2 * space->degree + space->dim);
    double sum = 0;
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        sum += pow(contribution(influence, reading, cell), 2 * (1 - power));
    }
    if (reading.kind == READING_STRESS) { /* undoes the widening in influence_error */
        error *=
            2 / (1 + sqrt(1 + 4 * reading.exposure * fmin(error / (COARSE * reading.value), 6)));
    }
    double share = pow(error * error / sum, 1 / power);
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        double factor =
            factor_for(influence, pow(contribution(influence, reading, cell), 2), share);
        factors[cell] = factor < COARSEST ? fmin(factors[cell], factor) : factors[cell];
    }
}
