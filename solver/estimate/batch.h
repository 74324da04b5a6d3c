/* The split stresses of eight cells at a time, one in each lane of a vector register.
 *
 * A cell's correction to stress(u) is a combination c of the reference fields, with energy c . H c.
 * The kernels have fixed sizes, and on x86-64 use AVX2 or AVX-512 where the processor has it. */
#ifndef ABUT_ESTIMATE_BATCH_H
#define ABUT_ESTIMATE_BATCH_H

#include "estimate/split_stress.h"

enum {
    LANES = 8
};

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));
typedef float float_lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4)));

/* What the kernels need to know of the cells. */
struct batch {
    const struct split *split;
    int dim;
    int degree;
    const lanes *edges; /* B: [row * dim + column] */
    /* The Cholesky factor L of H by rows, with the diagonal inverted; F, its block of the free
     * fields, is replaced by F^-1. Single precision halves the memory traffic, and only steers the
     * choice among fields that are all exactly admissible. */
    float_lanes *factor;
};

struct batch_material {
    lanes shear;
    lanes dilation;
};

/* Sets the factor. For each face, `blocks` gets the lower triangle, by rows, of the stiffness
 * between its own moments and displacements. */
void batch_factor(const struct batch *batch, const struct batch_material *material, lanes *blocks);

/* Turns face displacements into the moments of the correction that minimises its energy less its
 * work on them. `load` is the force to balance, det B times B^-1 (f + div stress(u)), or NULL for
 * none. */
void batch_respond(const struct batch *batch, const lanes *load, lanes *values);

struct batch_lifting {
    lanes energy;
    lanes imbalance; /* the square of the moments that no field matches, scaled like an energy */
    lanes projection[BASIS_MAX * 6]; /* [node][component] */
    lanes coefficients[SPLIT_COEFFICIENTS_MAX];
};

/* The correction of least energy with given moments, as a stress in the cell. */
void batch_lift(const struct batch *batch, const struct batch_material *material, const lanes *load,
                const lanes *moments, struct batch_lifting *lifting);

#endif
