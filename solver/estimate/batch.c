#include "estimate/batch.h"

#include <string.h>

#include "base/hot_loop.h"

enum {
    PAIRS_MAX = 21,
    HALF = LANES / 2,
    AHEAD = 64, /* entries of a factor that are fetched early */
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

/* Where a row of L is stored. F^-1 comes first; a free field's row keeps only its bubbles. */
HOT_LOOP_PART int stored_row(struct split_sizes sizes, int row)
{
    int free = row - sizes.bubbles;
    int inverted = free < 0 ? 0 : (free < sizes.free ? free : sizes.free);
    return row_start(sizes.free) + row_start(row) - row_start(inverted);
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

/* Half of the lanes: one register under AVX2, where sums of whole lanes would be kept in memory. */
typedef double half __attribute__((vector_size(HALF * sizeof(double))));

/* The dot products of three rows with three others, over [first, end). */
HOT_LOOP_PART void tile_dots(const half *const left[3], const half *const right[3], int first,
                             int end, half dots[3][3])
{
    half sums[9] = {0};
    for (int k = first; k < end; k++) {
#pragma GCC unroll 9
        for (int i = 0; i < 9; i++) {
            sums[i] += left[i / 3][k] * right[i % 3][k];
        }
    }
#pragma GCC unroll 9
    for (int i = 0; i < 9; i++) {
        dots[i / 3][i % 3] = sums[i];
    }
}

/* Entries [at, at + 3) of the solutions of L y = b for three b, in place, given those in [first,
 * at). `rows` are L's there. */
HOT_LOOP_PART void solve_tile(const half *const rows[3], half *const y[3], int first, int at)
{
    half dots[3][3];
    tile_dots((const half *const *)y, rows, first, at, dots);
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        half *x = &y[i][at];
        x[0] = (x[0] - dots[i][0]) * rows[0][at];
        x[1] = (x[1] - dots[i][1] - rows[1][at] * x[0]) * rows[1][at + 1];
        x[2] = (x[2] - dots[i][2] - rows[2][at] * x[0] - rows[2][at + 1] * x[1]) * rows[2][at + 2];
    }
}

HOT_LOOP_PART void factor_diagonal_tile(half *const rows[3], int at)
{
    half dots[3][3];
    tile_dots((const half *const *)rows, (const half *const *)rows, 0, at, dots);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j <= i; j++) {
            half sum = rows[i][at + j] - dots[i][j];
            for (int k = 0; k < j; k++) {
                sum -= rows[i][at + k] * rows[j][at + k];
            }
            /* A sliver's H can be singular to round-off. */
            for (int lane = 0; j == i && lane < HALF; lane++) {
                double least = 1e-14 * rows[i][at + i][lane];
                sum[lane] = 1 / __builtin_sqrt(sum[lane] > least ? sum[lane] : least);
            }
            rows[i][at + j] = j == i ? sum : sum * rows[j][at + j];
        }
    }
}

/* Forms H and factors it, three rows at a time; rows of the identity fill the last three. */
HOT_LOOP_PART void factor_energy(struct split_sizes sizes, const struct split *split,
                                 const half *weights, half *factor)
{
    int pairs = row_start(sizes.components);
    for (int i = 0; i < sizes.fields; i += 3) {
        for (int entry = row_start(i); entry < row_start(i + 3); entry += 3) {
            half sums[3] = {0};
            const double *products = &split->products[entry * pairs];
#pragma GCC unroll 63
            for (int k = 0; k < 3 * pairs; k++) {
                sums[k % 3] += products[k % 3 * pairs + k / 3] * weights[k / 3];
            }
            factor[entry] = sums[0];
            factor[entry + 1] = sums[1];
            factor[entry + 2] = sums[2];
        }
        for (int spare = i; spare < i + 3; spare++) {
            factor[row_start(spare) + spare] += spare < sizes.fields ? 0.0 : 1.0;
        }
        half *const rows[3] = {&factor[row_start(i)], &factor[row_start(i + 1)],
                               &factor[row_start(i + 2)]};
        for (int j = 0; j < i; j += 3) {
            const half *const earlier[3] = {&factor[row_start(j)], &factor[row_start(j + 1)],
                                            &factor[row_start(j + 2)]};
            solve_tile(earlier, rows, 0, j);
        }
        factor_diagonal_tile(rows, i);
    }
}

/* For each reference moment, F^-1 times the work of a unit displacement there, with F the free
 * fields' block of L. The free moments' are the columns of F^-1. */
HOT_LOOP_PART void solve_units(struct split_sizes sizes, const struct split *split,
                               const half *factor, half *solved)
{
    for (int i = 0; i < sizes.moments; i += 3) {
        half *y[3];
        for (int j = 0, unit = i; j < 3; j++, unit++) {
            int tied = unit - sizes.free;
            y[j] = &solved[(tied < 0 ? split->free_moment[unit] : split->tied_moment[tied]) *
                           sizes.free];
            for (int k = 0; k < sizes.free; k++) {
                y[j][k] = (half){0} + (tied < 0 ? k == unit : split->tied[tied][sizes.bubbles + k]);
            }
        }
        int first = i < sizes.free ? i : 0;
        for (int at = first; at < sizes.free; at += 3) {
            const half *row = &factor[row_start(sizes.bubbles + at) + sizes.bubbles];
            int length = sizes.bubbles + at + 1;
            const half *const rows[3] = {row, &row[length], &row[2 * length + 1]};
            solve_tile(rows, y, first, at);
        }
    }
}

/* Between two nodes of a face the block is B G B^T, with G the dot products of their units. */
HOT_LOOP_PART void node_block(struct split_sizes sizes, const half *b, const half *one,
                              const half *other, half block[3][3])
{
    int dim = sizes.dim;
    int last = (dim - 1) * sizes.free;
    const half *const left[3] = {one, &one[sizes.free], &one[last]};
    const half *const right[3] = {other, &other[sizes.free], &other[last]};
    half dots[3][3];
    tile_dots(left, right, 0, sizes.free, dots);
    for (int c = 0; c < dim; c++) {
        half turned[3] = {0};
#pragma GCC unroll 9
        for (int k = 0; k < dim * dim; k++) {
            turned[k % dim] += b[c * dim + k / dim] * dots[k / dim][k % dim];
        }
        for (int d = 0; d < dim; d++) {
            block[c][d] = turned[0] * b[d * dim] + turned[1] * b[d * dim + 1] +
                          turned[2] * b[d * dim + dim - 1];
        }
    }
}

HOT_LOOP_PART void face_blocks(struct split_sizes sizes, const half *b, const half *solved,
                               int lane, lanes *blocks)
{
    int dim = sizes.dim;
    int size = sizes.face_size * dim;
    for (int face = 0; face <= dim;
         face++, solved += size * sizes.free, blocks += row_start(size)) {
        for (int i = 0; i < size; i += dim) {
            for (int j = 0; j <= i; j += dim) {
                half block[3][3];
                node_block(sizes, b, &solved[i * sizes.free], &solved[j * sizes.free], block);
                for (int c = 0; c < dim; c++) {
                    for (int d = 0; d < dim && j + d <= i + c; d++) {
                        double *entry = (double *)&blocks[row_start(i + c) + j + d];
                        memcpy(&entry[lane], &block[c][d], sizeof(half));
                    }
                }
            }
        }
    }
}

HOT_LOOP_PART void store_half(const half *value, int lane, float_lanes *target)
{
    typedef float narrow __attribute__((vector_size(HALF * sizeof(float))));
    narrow rounded = __builtin_convertvector(*value, narrow);
    memcpy((float *)target + lane, &rounded, sizeof rounded);
}

HOT_LOOP_PART void factor_sized(struct split_sizes sizes, const struct batch *batch,
                                const struct batch_material *material, lanes *blocks)
{
    lanes unused[9];
    lanes determinant;
    lanes all_weights[PAIRS_MAX];
    adjugate(sizes.dim, batch->edges, unused, &determinant);
    metric(sizes, batch->edges, material, &determinant, all_weights);
    for (int lane = 0; lane < LANES; lane += HALF) {
        half weights[PAIRS_MAX];
        half b[9];
        half factor[TRIANGLE_MAX];
        half solved[SPLIT_MOMENTS_MAX * (SPLIT_MOMENTS_MAX - 6)];
        for (int i = 0; i < row_start(sizes.components); i++) {
            memcpy(&weights[i], (const double *)&all_weights[i] + lane, sizeof(half));
        }
        for (int i = 0; i < sizes.dim * sizes.dim; i++) {
            memcpy(&b[i], (const double *)&batch->edges[i] + lane, sizeof(half));
        }
        factor_energy(sizes, batch->split, weights, factor);
        solve_units(sizes, batch->split, factor, solved);
        face_blocks(sizes, b, solved, lane, blocks);
        for (int i = 0; i < sizes.fields; i++) {
            int free = i - sizes.bubbles;
            bool inverted = free >= 0 && free < sizes.free;
            for (int j = 0; j < (inverted ? sizes.bubbles : i + 1); j++) {
                store_half(&factor[row_start(i) + j], lane,
                           &batch->factor[stored_row(sizes, i) + j]);
            }
            for (int j = 0; inverted && j <= free; j++) {
                store_half(&solved[batch->split->free_moment[j] * sizes.free + free], lane,
                           &batch->factor[row_start(free) + j]);
            }
        }
    }
}

HOT_LOOP void batch_factor(const struct batch *batch, const struct batch_material *material,
                           lanes *blocks)
{
    WITH_SIZES(factor_sized, batch, material, blocks);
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
#pragma GCC unroll 3
            for (int c = 0; c < dim; c++) {
                sum += batch->edges[c * dim + a] * displacements[slot + c];
            }
            pulled[slot + a] = sum;
        }
    }
    for (int i = 0; i < sizes.free; i++) {
        lanes sum = pulled[split->free_moment[i]];
#pragma GCC unroll 6
        for (int t = 0; t < sizes.components; t++) {
            sum += split->tied[t][sizes.bubbles + i] * pulled[split->tied_moment[t]];
        }
        work[i] = sum;
    }
}

/* Sets the bubbles of least energy, given the other fields: solves their rows of L^T c = 0. */
HOT_LOOP_PART void choose_bubbles(struct split_sizes sizes, const struct batch *batch,
                                  lanes *amounts)
{
    for (int i = sizes.fields - 1; i >= 0; i--) {
        const float_lanes *row = &batch->factor[stored_row(sizes, i)];
        lanes amount = i < sizes.bubbles ? amounts[i] * WIDEN(row[i]) : amounts[i];
        amounts[i] = amount;
        for (int j = 0; j < (i < sizes.bubbles ? i : sizes.bubbles); j++) {
            amounts[j] -= WIDEN(row[j]) * amount;
        }
    }
}

HOT_LOOP_PART void tied_moment(struct split_sizes sizes, const struct split *split, int tied,
                               const lanes *amounts, lanes *moment)
{
    lanes sums[3] = {0};
#pragma GCC unroll 69
    for (int i = sizes.bubbles; i < sizes.fields; i++) {
        sums[i % 3] += split->tied[tied][i] * amounts[i];
    }
    *moment = sums[0] + sums[1] + sums[2];
}

/* free = F^-T (F^-1 free - push), in one pass over F^-1, three rows at a time. The sums are in
 * double precision, since conjugate gradients magnify any rounding that is not linear. */
HOT_LOOP_PART void apply_inverse(struct split_sizes sizes, const float_lanes *inverse,
                                 const lanes *push, lanes *free)
{
    lanes answer[SPLIT_MOMENTS_MAX];
    for (int i = 0; i < sizes.free; i += 3) {
        const float_lanes *a = &inverse[row_start(i)];
        const float_lanes *b = &a[i + 1];
        const float_lanes *c = &b[i + 2];
        lanes x = WIDEN(a[i]) * free[i] - push[i];
        lanes y = WIDEN(b[i]) * free[i] + WIDEN(b[i + 1]) * free[i + 1] - push[i + 1];
        lanes z = WIDEN(c[i]) * free[i] + WIDEN(c[i + 1]) * free[i + 1] +
                  WIDEN(c[i + 2]) * free[i + 2] - push[i + 2];
        for (int j = 0; j < i; j++) {
            x += WIDEN(a[j]) * free[j];
            y += WIDEN(b[j]) * free[j];
            z += WIDEN(c[j]) * free[j];
        }
        for (int j = 0; j < i; j++) {
            __builtin_prefetch(&c[3 * j + AHEAD]);
            __builtin_prefetch(&c[3 * j + AHEAD + 2]);
            answer[j] += WIDEN(a[j]) * x + WIDEN(b[j]) * y + WIDEN(c[j]) * z;
        }
        answer[i] = WIDEN(a[i]) * x + WIDEN(b[i]) * y + WIDEN(c[i]) * z;
        answer[i + 1] = WIDEN(b[i + 1]) * y + WIDEN(c[i + 1]) * z;
        answer[i + 2] = WIDEN(c[i + 2]) * z;
    }
    memcpy(free, answer, (size_t)sizes.free * sizeof *free);
}

HOT_LOOP_PART void respond_sized(struct split_sizes sizes, const struct batch *batch,
                                 const lanes *load, lanes *values)
{
    int dim = sizes.dim;
    const struct split *split = batch->split;
    lanes amounts[SPLIT_FIELDS_MAX];
    lanes *free = &amounts[sizes.bubbles];
    lanes push[SPLIT_MOMENTS_MAX];
    memset(push, 0, (size_t)sizes.free * sizeof *push);
    for (int axis = 0; axis < dim; axis++) {
        free[sizes.free + axis] = load ? load[axis] : (lanes){0};
        const float_lanes *row =
            &batch->factor[stored_row(sizes, sizes.bubbles + sizes.free + axis) + sizes.bubbles];
        for (int i = 0; load && i < sizes.free; i++) {
            push[i] += WIDEN(row[i]) * load[axis];
        }
    }
    free_work(sizes, batch, values, free);
    apply_inverse(sizes, batch->factor, push, free);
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
#pragma GCC unroll 3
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
    choose_bubbles(sizes, batch, amounts);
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
        lanes sums[4] = {0};
#pragma GCC unroll 87
        for (int i = 0; i < sizes.fields; i++) {
            sums[i % 4] += split->stress[k][i] * amounts[i];
        }
        lifting->coefficients[k] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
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
