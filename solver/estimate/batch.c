#include "estimate/batch.h"

#include "base/hot_loop.h"

enum {
    PAIRS_MAX = 21,
    FACE_MOMENTS_MAX = 18,
    TRIANGLE_MAX = SPLIT_FIELDS_MAX * (SPLIT_FIELDS_MAX + 1) / 2,
};

#define WIDEN(value) __builtin_convertvector(value, lanes)

/* Calls a kernel with its sizes as constants. */
#define WITH_SIZES(kernel, batch, ...)                                                             \
    do {                                                                                           \
        if ((batch)->dim == 2 && (batch)->degree == 1) {                                           \
            kernel(split_sizes(2, 1), batch, __VA_ARGS__);                                         \
        } else if ((batch)->dim == 2) {                                                            \
            kernel(split_sizes(2, 2), batch, __VA_ARGS__);                                         \
        } else if ((batch)->degree == 1) {                                                         \
            kernel(split_sizes(3, 1), batch, __VA_ARGS__);                                         \
        } else {                                                                                   \
            kernel(split_sizes(3, 2), batch, __VA_ARGS__);                                         \
        }                                                                                          \
    } while (0)

HOT_LOOP_PART int row_start(int row)
{
    return row * (row + 1) / 2;
}

/* B^-1 is the adjugate over the determinant. */
HOT_LOOP_PART void adjugate(int dim, const lanes *b, lanes *adjugate, lanes *determinant)
{
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < dim; j++) {
            int i1 = (i + 1) % dim;
            int j1 = (j + 1) % dim;
            int i2 = (i + 2) % dim;
            int j2 = (j + 2) % dim;
            if (dim == 2) {
                adjugate[j * 2 + i] = (i == j ? 1.0 : -1.0) * b[i1 * 2 + j1];
            } else {
                adjugate[j * 3 + i] =
                    b[i1 * 3 + j1] * b[i2 * 3 + j2] - b[i1 * 3 + j2] * b[i2 * 3 + j1];
            }
        }
    }
    *determinant = (lanes){0};
    for (int j = 0; j < dim; j++) {
        *determinant += b[j] * adjugate[j * dim];
    }
}

/* The energy density of a reference stress s is (tr(G s G s) - dilation (G : s)^2) / (2 shear det
 * B), with G = B^T B. This is its matrix between components, as a lower triangle. */
HOT_LOOP_PART void metric(struct split_sizes sizes, const lanes *b,
                          const struct batch_material *material, const lanes *determinant,
                          lanes *weights)
{
    int dim = sizes.dim;
    lanes gram[3][3] = {0};
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < dim; j++) {
            for (int k = 0; k < dim; k++) {
                gram[i][j] += b[k * dim + i] * b[k * dim + j];
            }
        }
    }
    lanes scale = 0.5 / (material->shear * *determinant);
    for (int p = 0; p < sizes.components; p++) {
        for (int q = 0; q <= p; q++) {
            int i = split_axis(dim, p, 0);
            int j = split_axis(dim, p, 1);
            int k = split_axis(dim, q, 0);
            int l = split_axis(dim, q, 1);
            double count = (i == j ? 1 : 2) * (k == l ? 1 : 2);
            weights[row_start(p) + q] = count * scale *
                                        (0.5 * (gram[i][k] * gram[j][l] + gram[i][l] * gram[j][k]) -
                                         material->dilation * gram[i][j] * gram[k][l]);
        }
    }
}

/* result -= a . b; four sums, so that each multiply-add need not wait for the last. */
HOT_LOOP_PART void subtract_dot(int count, const lanes *a, const lanes *b, lanes *result)
{
    lanes sum0 = {0};
    lanes sum1 = {0};
    lanes sum2 = {0};
    lanes sum3 = {0};
    int k = 0;
    for (; k + 4 <= count; k += 4) {
        sum0 += a[k] * b[k];
        sum1 += a[k + 1] * b[k + 1];
        sum2 += a[k + 2] * b[k + 2];
        sum3 += a[k + 3] * b[k + 3];
    }
    for (; k < count; k++) {
        sum0 += a[k] * b[k];
    }
    *result -= (sum0 + sum1) + (sum2 + sum3);
}

/* The work that face displacements do on each free moment's field. */
HOT_LOOP_PART void free_work(struct split_sizes sizes, const struct batch *batch,
                             const lanes *displacements, lanes *work)
{
    int dim = sizes.dim;
    const struct split *split = batch->split;
    lanes pulled[SPLIT_MOMENTS_MAX];
    for (int slot = 0; slot < sizes.moments; slot += dim) {
        for (int a = 0; a < dim; a++) {
            lanes sum = {0};
            for (int c = 0; c < dim; c++) {
                sum += batch->edges[c * dim + a] * displacements[slot + c];
            }
            pulled[slot + a] = sum;
        }
    }
    for (int i = 0; i < sizes.free; i++) {
        lanes sum = pulled[split->free_moment[i]];
        for (int t = 0; t < sizes.components; t++) {
            sum += split->tied[t][sizes.bubbles + i] * pulled[split->tied_moment[t]];
        }
        work[i] = sum;
    }
}

HOT_LOOP_PART void face_blocks(struct split_sizes sizes, const struct batch *batch,
                               const lanes *factor, lanes *blocks)
{
    int size = sizes.face_size * sizes.dim;
    lanes unit[SPLIT_MOMENTS_MAX];
    for (int i = 0; i < sizes.moments; i++) {
        unit[i] = (lanes){0};
    }
    for (int face = 0; face <= sizes.dim; face++) {
        lanes solved[FACE_MOMENTS_MAX][SPLIT_MOMENTS_MAX];
        for (int i = 0; i < size; i++) {
            unit[face * size + i] += 1;
            free_work(sizes, batch, unit, solved[i]);
            unit[face * size + i] -= 1;
            for (int k = 0; k < sizes.free; k++) {
                const lanes *row = &factor[row_start(sizes.bubbles + k) + sizes.bubbles];
                subtract_dot(k, row, solved[i], &solved[i][k]);
                solved[i][k] *= row[k];
            }
            for (int j = 0; j <= i; j++) {
                lanes negated = {0};
                subtract_dot(sizes.free, solved[i], solved[j], &negated);
                *blocks++ = -negated;
            }
        }
    }
}

HOT_LOOP_PART void factor_sized(struct split_sizes sizes, const struct batch *batch,
                                const struct batch_material *material, lanes *blocks)
{
    lanes unused[9];
    lanes determinant;
    lanes weights[PAIRS_MAX];
    lanes factor[TRIANGLE_MAX];
    adjugate(sizes.dim, batch->edges, unused, &determinant);
    metric(sizes, batch->edges, material, &determinant, weights);
    int pairs = row_start(sizes.components);
    for (int entry = 0; entry < row_start(sizes.fields); entry++) {
        const double *products = &batch->split->products[entry * pairs];
        lanes sum = {0};
#pragma GCC unroll 21
        for (int pair = 0; pair < pairs; pair++) {
            sum += products[pair] * weights[pair];
        }
        factor[entry] = sum;
    }
    for (int i = 0; i < sizes.fields; i++) {
        lanes *row = &factor[row_start(i)];
        for (int j = 0; j < i; j++) {
            subtract_dot(j, row, &factor[row_start(j)], &row[j]);
            row[j] *= factor[row_start(j) + j];
        }
        lanes pivot = row[i];
        subtract_dot(i, row, row, &pivot);
        /* A sliver's H can be singular to round-off. */
        for (int lane = 0; lane < LANES; lane++) {
            double least = 1e-14 * row[i][lane];
            row[i][lane] = 1 / __builtin_sqrt(pivot[lane] > least ? pivot[lane] : least);
        }
    }
    for (int entry = 0; entry < row_start(sizes.fields); entry++) {
        batch->factor[entry] = __builtin_convertvector(factor[entry], float_lanes);
    }
    face_blocks(sizes, batch, factor, blocks);
}

HOT_LOOP void batch_factor(const struct batch *batch, const struct batch_material *material,
                           lanes *blocks)
{
    WITH_SIZES(factor_sized, batch, material, blocks);
}

/* Solves L^T c = z for the fields in [first, end), given those from `end` on. */
HOT_LOOP_PART void back_substitute(struct split_sizes sizes, const struct batch *batch, int first,
                                   int end, lanes *amounts)
{
    for (int i = sizes.fields - 1; i >= first; i--) {
        const float_lanes *row = &batch->factor[row_start(i)];
        lanes amount = i < end ? amounts[i] * WIDEN(row[i]) : amounts[i];
        amounts[i] = amount;
        for (int j = first; j < (i < end ? i : end); j++) {
            amounts[j] -= WIDEN(row[j]) * amount;
        }
    }
}

HOT_LOOP_PART void tied_moment(struct split_sizes sizes, const struct split *split, int tied,
                               const lanes *amounts, lanes *moment)
{
    lanes sum = {0};
    for (int i = sizes.bubbles; i < sizes.fields; i++) {
        sum += split->tied[tied][i] * amounts[i];
    }
    *moment = sum;
}

HOT_LOOP_PART void respond_sized(struct split_sizes sizes, const struct batch *batch,
                                 const lanes *load, lanes *values)
{
    int dim = sizes.dim;
    const struct split *split = batch->split;
    lanes amounts[SPLIT_FIELDS_MAX];
    lanes *free = &amounts[sizes.bubbles];
    free_work(sizes, batch, values, free);
    for (int i = 0; i < sizes.free; i++) {
        const float_lanes *row = &batch->factor[row_start(sizes.bubbles + i) + sizes.bubbles];
        lanes sum = free[i];
        for (int j = 0; j < i; j++) {
            sum -= WIDEN(row[j]) * free[j];
        }
        free[i] = sum * WIDEN(row[i]);
    }
    for (int axis = 0; axis < dim; axis++) {
        free[sizes.free + axis] = load ? load[axis] : (lanes){0};
    }
    back_substitute(sizes, batch, sizes.bubbles, sizes.bubbles + sizes.free, amounts);
    lanes moments[SPLIT_MOMENTS_MAX];
    for (int i = 0; i < sizes.free; i++) {
        moments[split->free_moment[i]] = free[i];
    }
    for (int t = 0; t < sizes.components; t++) {
        tied_moment(sizes, split, t, amounts, &moments[split->tied_moment[t]]);
    }
    for (int slot = 0; slot < sizes.moments; slot += dim) {
        for (int c = 0; c < dim; c++) {
            lanes sum = {0};
            for (int a = 0; a < dim; a++) {
                sum += batch->edges[c * dim + a] * moments[slot + a];
            }
            values[slot + c] = sum;
        }
    }
}

HOT_LOOP void batch_respond(const struct batch *batch, const lanes *load, lanes *values)
{
    WITH_SIZES(respond_sized, batch, load, values);
}

/* stress = B stress B^T / det B, for `count` stresses in place. */
HOT_LOOP_PART void map_stresses(struct split_sizes sizes, const lanes *b, const lanes *determinant,
                                int count, lanes *stresses)
{
    int dim = sizes.dim;
    int s = sizes.components;
    lanes map[6][6];
    for (int p = 0; p < s; p++) {
        const lanes *left = &b[split_axis(dim, p, 0) * dim];
        const lanes *right = &b[split_axis(dim, p, 1) * dim];
        for (int q = 0; q < s; q++) {
            int k = split_axis(dim, q, 0);
            int l = split_axis(dim, q, 1);
            map[p][q] =
                (left[k] * right[l] + left[l] * right[k]) * (k == l ? 0.5 : 1.0) / *determinant;
        }
    }
    for (lanes *stress = stresses; stress < stresses + count * s; stress += s) {
        lanes mapped[6] = {0};
        for (int i = 0; i < s * s; i++) {
            mapped[i / s] += map[i / s][i % s] * stress[i % s];
        }
        for (int p = 0; p < s; p++) {
            stress[p] = mapped[p];
        }
    }
}

/* The integral of stress : C^-1 stress over the pieces. */
HOT_LOOP_PART void pieces_energy(struct split_sizes sizes, const struct split *split,
                                 const struct batch_material *material, const lanes *determinant,
                                 const lanes *stress, lanes *energy)
{
    int s = sizes.components;
    lanes sum = {0};
    for (int piece = 0; piece <= sizes.dim; piece++, stress += sizes.nodes * s) {
        for (int i = 0; i < sizes.nodes; i++) {
            lanes trace = {0};
            lanes weighted_trace = {0};
            for (int p = 0; p < s; p++) {
                lanes weighted = {0};
                for (int j = 0; j < sizes.nodes; j++) {
                    weighted += split->mass[i][j] * stress[j * s + p];
                }
                sum += (p < sizes.dim ? 1.0 : 2.0) * weighted * stress[i * s + p];
                trace += (p < sizes.dim ? 1.0 : 0.0) * stress[i * s + p];
                weighted_trace += (p < sizes.dim ? 1.0 : 0.0) * weighted;
            }
            sum -= material->dilation * trace * weighted_trace;
        }
    }
    *energy = sum * *determinant / ((sizes.dim == 2 ? 12.0 : 48.0) * material->shear);
}

/* The amounts of the fields that match the moments, and what is left unmatched. */
HOT_LOOP_PART void match_moments(struct split_sizes sizes, const struct batch *batch,
                                 const lanes *inverse, const lanes *load, const lanes *moments,
                                 lanes *amounts, lanes *unmatched)
{
    int dim = sizes.dim;
    const struct split *split = batch->split;
    lanes pulled[SPLIT_MOMENTS_MAX];
    for (int i = 0; i < sizes.moments; i++) {
        pulled[i] = (lanes){0};
        for (int c = 0; c < dim; c++) {
            pulled[i] += inverse[i % dim * dim + c] * moments[i - i % dim + c];
        }
    }
    for (int i = 0; i < sizes.fields; i++) {
        int free = i - sizes.bubbles;
        amounts[i] = free < 0 ? (lanes){0}
                              : (free < sizes.free ? pulled[split->free_moment[free]]
                                                   : load[free - sizes.free]);
    }
    back_substitute(sizes, batch, 0, sizes.bubbles, amounts);
    *unmatched = (lanes){0};
    for (int t = 0; t < sizes.components; t++) {
        lanes miss;
        tied_moment(sizes, split, t, amounts, &miss);
        miss -= pulled[split->tied_moment[t]];
        for (int c = 0; c < dim; c++) {
            lanes force = batch->edges[c * dim + split->tied_moment[t] % dim] * miss;
            *unmatched += force * force;
        }
    }
}

HOT_LOOP_PART void lift_sized(struct split_sizes sizes, const struct batch *batch,
                              const struct batch_material *material, const lanes *load,
                              const lanes *moments, struct batch_lifting *lifting)
{
    int dim = sizes.dim;
    int s = sizes.components;
    const struct split *split = batch->split;
    lanes inverse[9];
    lanes determinant;
    lanes length = {0};
    adjugate(dim, batch->edges, inverse, &determinant);
    for (int i = 0; i < dim * dim; i++) {
        inverse[i] /= determinant;
        length += batch->edges[i] * batch->edges[i];
    }
    lanes amounts[SPLIT_FIELDS_MAX];
    match_moments(sizes, batch, inverse, load, moments, amounts, &lifting->imbalance);
    lifting->imbalance *= length / (material->shear * determinant);
    for (int k = 0; k < sizes.coefficients; k++) {
        lanes sum = {0};
        for (int i = 0; i < sizes.fields; i++) {
            sum += split->stress[k][i] * amounts[i];
        }
        lifting->coefficients[k] = sum;
    }
    map_stresses(sizes, batch->edges, &determinant, (dim + 1) * sizes.nodes, lifting->coefficients);
    pieces_energy(sizes, split, material, &determinant, lifting->coefficients, &lifting->energy);
    for (int i = 0; i < sizes.nodes * s; i++) {
        lanes sum = {0};
        for (int j = 0; j < (dim + 1) * sizes.nodes; j++) {
            sum += split->projection[i / s][j] * lifting->coefficients[j * s + i % s];
        }
        lifting->projection[i] = sum;
    }
}

HOT_LOOP void batch_lift(const struct batch *batch, const struct batch_material *material,
                         const lanes *load, const lanes *moments, struct batch_lifting *lifting)
{
    WITH_SIZES(lift_sized, batch, material, load, moments, lifting);
}
