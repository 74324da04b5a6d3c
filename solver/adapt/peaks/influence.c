#include "adapt/peaks/influence.h"

#include <stdio.h>
#include <stdlib.h>

/* By kind of reading and by dimension. docs/accuracy.md says how they were fitted. */
static const double SCALES[2][2] = {{1.5, 1.5}, {1.5, 1.5}};

/* A cell's own error, beside the sum for a point in a mesh of such cells. */
static const double OWN_SHARE = 0.7;

/* A size's factor is trusted within these. */
static const double FINEST = 0.2;
static const double COARSEST = 2.5;

bool influence_create(struct influence *influence, struct pool *pool, const struct space *space,
                      const struct estimate *estimate)
{
    *influence =
        (struct influence){space, estimate_relative(estimate, estimate_total(estimate)), NULL};
    if (!POOL_ARRAY(pool, influence->cells, space->mesh->cell_count)) {
        return false;
    }
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        struct element element;
        element_get(space, cell, &element);
        double young = space->job->materials[space->mesh->cell_material[cell]].young;
        influence->cells[cell] = (struct influence_cell){
            .centre = space_cell_value(space, cell, basis_centroid(space->dim), space->points),
            .size = element_size(&element),
            .young = young,
            .stress_error = sqrt(young * estimate_cell(estimate, cell) / element.volume),
        };
    }
    return true;
}

static double scale_of(const struct influence *influence, enum reading_kind kind)
{
    return SCALES[kind][influence->space->dim - 2];
}

static double contribution(const struct influence *influence, struct reading reading, index_t index)
{
    const struct influence_cell *cell = &influence->cells[index];
    double young = influence->cells[reading.cell].young;
    double nearness =
        cell->size /
        (cell->size + fmax(vec_distance(cell->centre, reading.at) - 0.5 * cell->size, 0));
    /* A stiff material keeps its stress from a soft one. */
    double amount = scale_of(influence, reading.kind) * cell->stress_error *
                    fmin(2 * young / (young + cell->young), 1);
    for (int i = 0; i < influence->space->degree + influence->space->dim; i++) {
        amount *= nearness;
    }
    return amount;
}

double influence_local(const struct influence *influence, enum reading_kind kind, index_t cell)
{
    return OWN_SHARE * scale_of(influence, kind) * influence->cells[cell].stress_error;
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
    if (getenv("DBG"))
        fprintf(stderr, "INF %d %g %g %g\n", reading.kind, reading.value, sqrt(sum),
                influence->relative);
    return sqrt(sum) + reading.value * 4 * influence->relative * influence->relative;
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
    double share = pow(error * error / sum, 1 / power);
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        double factor =
            factor_for(influence, pow(contribution(influence, reading, cell), 2), share);
        factors[cell] = factor < COARSEST ? fmin(factors[cell], factor) : factors[cell];
    }
}
