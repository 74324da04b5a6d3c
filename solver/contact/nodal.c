#include "contact/nodal.h"

#include <cblas.h>
#include <string.h>

enum {
    ITERATION_MAX = 500
};

bool nodal_impose(struct mortar *mortar, const struct pairing *pairing, struct error *error)
{
    const struct space *space = pairing->space;
    mortar->set_aside.offsets = mortar->offsets;
    mortar->set_aside.row_start = mortar->row_start;
    mortar->set_aside.entries = mortar->entries;
    POOL_ARRAY(&mortar->pool, mortar->offsets, mortar->unknown_count);
    POOL_ARRAY(&mortar->pool, mortar->row_start, mortar->unknown_count + 1);
    POOL_ARRAY(&mortar->pool, mortar->entries,
               (size_t)mortar->unknown_count * 2 * space->face_size);
    if (mortar->pool.failed) {
        return error_no_memory(error);
    }
    size_t count = 0;
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        const struct multiplier *multiplier = &mortar->multipliers[i];
        struct contact_point point;
        piece_face_point(pairing, &pairing->pieces[multiplier->piece],
                         basis_point(space->dim - 1, multiplier->local), &point);
        vec directions[3];
        multiplier_directions(multiplier, point.direction, directions);
        for (int c = 0; c < multiplier_size(multiplier); c++) {
            mortar->offsets[multiplier->first + c] =
                (c < multiplier->has_pressure ? point.gap : 0) -
                vec_dot(directions[c], point.shift);
            for (int j = 0; j < point.node_count; j++) {
                mortar->entries[count++] = (struct mortar_entry){
                    point.nodes[j], vec_scale(point.weights[j], directions[c])};
            }
            mortar->row_start[multiplier->first + c + 1] = count;
        }
    }
    return true;
}

/* The integral over a piece of the product of two of its face's hat functions. */
static double piece_mass(const struct piece *piece, int dim, int i, int j)
{
    double sum = 0;
    for (int a = 0; a < dim; a++) {
        for (int b = 0; b < dim; b++) {
            sum += (1 + (a == b)) * piece->corners[a].c[i] * piece->corners[b].c[j];
        }
    }
    return piece->area * sum / (dim * (dim + 1));
}

/* The point forces that do the same work as a traction with these components. */
static void apply_mass(const struct mortar *mortar, const struct pairing *pairing,
                       const double *components, double *forces)
{
    int dim = pairing->space->dim;
    memset(forces, 0, (size_t)mortar->unknown_count * sizeof *forces);
    for (index_t k = 0; k < pairing->piece_count; k++) {
        const struct piece *piece = &pairing->pieces[k];
        vec directions[3][3] = {0};
        vec tractions[3] = {0};
        for (int i = 0; i < dim; i++) {
            const struct multiplier *multiplier = &mortar->multipliers[piece->multipliers[i]];
            multiplier_directions(multiplier, piece->direction, directions[i]);
            for (int c = 0; c < multiplier_size(multiplier); c++) {
                tractions[i] =
                    vec_step(tractions[i], components[multiplier->first + c], directions[i][c]);
            }
        }
        for (int i = 0; i < dim; i++) {
            const struct multiplier *multiplier = &mortar->multipliers[piece->multipliers[i]];
            vec force = {{0}};
            for (int j = 0; j < dim; j++) {
                force = vec_step(force, piece_mass(piece, dim, i, j), tractions[j]);
            }
            for (int c = 0; c < multiplier_size(multiplier); c++) {
                forces[multiplier->first + c] += vec_dot(force, directions[i][c]);
            }
        }
    }
}

bool nodal_rebuild(struct mortar *mortar, const struct pairing *pairing, double *forces,
                   struct error *error)
{
    mortar->offsets = mortar->set_aside.offsets;
    mortar->row_start = mortar->set_aside.row_start;
    mortar->entries = mortar->set_aside.entries;
    int size = mortar->unknown_count;
    struct pool scratch = {0};
    double *masses = NULL;
    if (!POOL_ARRAY(&scratch, masses, 4 * (size_t)size)) {
        return error_no_memory(error);
    }
    double *residual = &masses[size];
    double *search = &residual[size];
    double *product = &search[size];
    for (index_t i = 0; i < mortar->multiplier_count; i++) {
        for (int c = 0; c < multiplier_size(&mortar->multipliers[i]); c++) {
            masses[mortar->multipliers[i].first + c] = mortar->multipliers[i].mass;
        }
    }
    memcpy(residual, forces, (size_t)size * sizeof *residual);
    memset(forces, 0, (size_t)size * sizeof *forces);

    /* Conjugate gradients; scaled by its row sums, a mass matrix is well conditioned on any mesh.
     */
    double first = 0;
    double last = INFINITY;
    for (int iteration = 0; iteration < ITERATION_MAX; iteration++) {
        double square = 0;
        for (int i = 0; i < size; i++) {
            square += residual[i] * residual[i] / masses[i];
        }
        first = fmax(first, square);
        if (square <= 1e-30 * first) {
            break;
        }
        for (int i = 0; i < size; i++) {
            search[i] = residual[i] / masses[i] + square / last * search[i];
        }
        last = square;
        apply_mass(mortar, pairing, search, product);
        double length = square / cblas_ddot(size, search, 1, product, 1);
        for (int i = 0; i < size; i++) {
            forces[i] += length * masses[i] * search[i];
            residual[i] -= length * product[i];
        }
    }
    pool_release(&scratch);
    return true;
}
