#include "estimate/papers/traction.h"

#include "base/dense.h"
#include "fem/element.h"

void face_mass_make(const struct space *space, struct face_mass *mass)
{
    int size = space->face_size;
    double factor[BASIS_FACE_MAX * BASIS_FACE_MAX];
    *mass = (struct face_mass){.size = size};
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            mass->matrix[i][j] = basis_mass(space->dim - 1, space->degree, i, j);
            factor[i * size + j] = mass->matrix[i][j];
        }
    }
    dense_cholesky(size, factor);
    for (int i = 0; i < size; i++) {
        mass->inverse[i][i] = 1;
        dense_cholesky_solve(size, factor, mass->inverse[i]);
    }
}

void traction_from_moments(const struct face_mass *mass, double area, const vec *moments,
                           vec *coefficients)
{
    for (int i = 0; i < mass->size; i++) {
        coefficients[i] = (vec){{0}};
        for (int j = 0; j < mass->size; j++) {
            coefficients[i] = vec_step(coefficients[i], mass->inverse[i][j] / area, moments[j]);
        }
    }
}

double traction_mean_square(const struct face_mass *mass, const vec *coefficients)
{
    double sum = 0;
    for (int i = 0; i < mass->size; i++) {
        for (int j = 0; j < mass->size; j++) {
            sum += mass->matrix[i][j] * vec_dot(coefficients[i], coefficients[j]);
        }
    }
    return sum;
}

double traction_share(const struct space *space, index_t cell, index_t neighbour)
{
    if (neighbour < 0) {
        return 1;
    }
    double own = law_make(space->job, space->mesh->cell_material[cell]).shear;
    return own / (own + law_make(space->job, space->mesh->cell_material[neighbour]).shear);
}
