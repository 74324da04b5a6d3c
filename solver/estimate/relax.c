/* The correction of least energy that closes the jumps has a multiplier on each slot, a face
 * displacement v: every cell responds to v alone, and the responses must sum to the jumps. That
 * system is symmetric and positive, and is solved by conjugate gradients with one block for each
 * face. The finite element solution already holds its smooth part, so the sweeps needed do not grow
 * with the mesh. Whatever they leave, statics_equilibrate closes. */
#include <string.h>

#include "base/dense.h"
#include "base/hot_loop.h"
#include "estimate/statics.h"

/* Sweeps stop when the jumps left have this share of the correction's energy. */
static const double REMAINDER = 1e-3;

enum {
    SWEEP_MAX = 300,
    BLOCK_MAX = 3 * BASIS_FACE_MAX,
    CHUNK = 512, /* faces; sums go chunk by chunk, so that threads do not change their order */
};

struct relaxer {
    struct pool pool;
    struct statics *statics;
    const struct space *space;
    int block; /* numbers on a face */
    index_t chunk_count;
    double *sums;
    float *inverses; /* of the faces' blocks; they take the blocks' place */
    double *displacement;
    double *residual;
    double *direction;
    double *product; /* the matrix times the direction, then the preconditioned residual */
    double amount;
};

/* Supports take whatever traction arrives along their held axes. */
static void drop_held(const struct relaxer *relaxer, index_t face, double *values, int stride)
{
    const struct supports *supports = &relaxer->statics->solution->supports;
    int dim = relaxer->space->dim;
    for (int i = 0; i < relaxer->space->face_size; i++, values += dim * stride) {
        vec v = {{values[0], values[stride], dim == 3 ? values[2 * stride] : 0}};
        v = frame_free_part(&supports->frames[supports->face_frame[face] + i], v);
        for (int c = 0; c < dim; c++) {
            values[c * stride] = v.c[c];
        }
    }
}

static bool is_supported(const struct relaxer *relaxer, index_t face)
{
    return relaxer->statics->solution->supports.face_frame[face] != 0;
}

/* P A P + scale (I - P), with P the projection on the free axes. */
static void restrict_block(const struct relaxer *relaxer, index_t face, int n, double *matrix)
{
    double scale = matrix[0];
    for (int i = 0; i < n; i++) {
        matrix[i * n + i] -= scale;
    }
    for (int i = 0; i < n; i++) {
        drop_held(relaxer, face, &matrix[i * n], 1);
    }
    for (int i = 0; i < n; i++) {
        drop_held(relaxer, face, &matrix[i], n);
    }
    for (int i = 0; i < n; i++) {
        matrix[i * n + i] += scale;
    }
}

/* Gauss-Jordan, on rows padded to whole vectors. */
HOT_LOOP_PART void invert(int n, const double *matrix, float *inverse)
{
    int width = (n + 3) / 4 * 4;
    _Alignas(32) double rows[BLOCK_MAX][BLOCK_MAX + 2];
    for (int i = 0; i < n; i++) {
        memcpy(rows[i], &matrix[i * n], n * sizeof(double));
        memset(&rows[i][n], 0, (width - n) * sizeof(double));
    }
    for (int k = 0; k < n; k++) {
        /* Masks, since a lone store would stall the vector load that follows it. */
        double reciprocal = 1 / rows[k][k];
        _Alignas(32) double pivot[BLOCK_MAX + 2];
        _Alignas(32) double keep[BLOCK_MAX + 2];
#pragma omp simd simdlen(4)
        for (int j = 0; j < width; j++) {
            keep[j] = j != k;
            pivot[j] = (keep[j] * rows[k][j] + (1 - keep[j])) * reciprocal;
        }
        for (int i = 0; i < n; i++) {
            double amount = rows[i][k];
#pragma omp simd simdlen(4)
            for (int j = 0; j < width; j++) {
                rows[i][j] = keep[j] * rows[i][j] - amount * pivot[j];
            }
        }
        memcpy(rows[k], pivot, width * sizeof(double));
    }
    for (int i = 0; i < n; i++) {
#pragma omp simd
        for (int j = 0; j < n; j++) {
            inverse[i * n + j] = (float)rows[i][j];
        }
    }
}

HOT_LOOP_PART void invert_block(const struct relaxer *relaxer, int n, index_t face)
{
    float *stored = &relaxer->inverses[(size_t)face * n * (n + 1)];
    double matrix[BLOCK_MAX * BLOCK_MAX] = {0};
    for (int i = 0, k = 0; i < n; i++) {
        for (int j = 0; j <= i; j++, k++) {
            matrix[i * n + j] = (double)stored[k] + stored[n * (n + 1) / 2 + k];
            matrix[j * n + i] = matrix[i * n + j];
        }
        matrix[i * n + i] *= 1 + 1e-5; /* stays positive definite in single precision */
    }
    if (is_supported(relaxer, face)) {
        restrict_block(relaxer, face, n, matrix);
    }
    invert(n, matrix, stored);
}

/* product = the two sides' moments; returns direction . product. */
HOT_LOOP_PART double sum_sides(const struct relaxer *relaxer, int n, int dim, index_t face)
{
    const double *moments = &relaxer->statics->moments[2 * (size_t)face * n];
    double *product = &relaxer->product[(size_t)face * n];
    for (int slot = 0; slot < n; slot += dim) {
        for (int c = 0; c < dim; c++) {
            product[slot + c] = moments[2 * slot + c] + moments[2 * slot + dim + c];
        }
    }
    if (is_supported(relaxer, face)) {
        drop_held(relaxer, face, product, 1);
    }
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        sum += product[i] * relaxer->direction[(size_t)face * n + i];
    }
    return sum;
}

/* Steps by `amount`, and preconditions the new residual into `product`; returns their dot product.
 */
HOT_LOOP_PART double step(const struct relaxer *relaxer, int n, index_t face)
{
    size_t first = (size_t)face * n;
    const float *inverse = &relaxer->inverses[first * (n + 1)];
    double residual[BLOCK_MAX];
#pragma omp simd
    for (int i = 0; i < n; i++) {
        relaxer->displacement[first + i] += relaxer->amount * relaxer->direction[first + i];
        residual[i] = relaxer->residual[first + i] - relaxer->amount * relaxer->product[first + i];
    }
    /* The last vector of a row runs into the next, or into the block's spare room. */
    lanes sums[(BLOCK_MAX + LANES - 1) / LANES] = {0};
#pragma GCC unroll 18
    for (int j = 0; j < n; j++) {
#pragma GCC unroll 3
        for (int i = 0; i < n; i += LANES) {
            float_lanes row;
            memcpy(&row, &inverse[j * n + i], sizeof row);
            sums[i / LANES] += __builtin_convertvector(row, lanes) * residual[j];
        }
    }
    double solved[sizeof sums / (sizeof(double))];
    memcpy(solved, sums, sizeof sums);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
        relaxer->residual[first + i] = residual[i];
        relaxer->product[first + i] = solved[i];
        sum += solved[i] * residual[i];
    }
    return sum;
}

enum pass {
    PASS_INVERT,
    PASS_SUM_SIDES,
    PASS_STEP,
    PASS_TURN
};

HOT_LOOP_PART double run_sized(const struct relaxer *relaxer, int n, int dim, enum pass pass,
                               index_t first, index_t end)
{
    double sum = 0;
    if (pass == PASS_TURN) {
#pragma omp simd
        for (size_t i = (size_t)first * n; i < (size_t)end * n; i++) {
            relaxer->direction[i] = relaxer->product[i] + relaxer->amount * relaxer->direction[i];
        }
        return 0;
    }
    for (index_t face = first; face < end; face++) {
        if (pass == PASS_INVERT) {
            invert_block(relaxer, n, face);
        } else {
            sum += pass == PASS_STEP ? step(relaxer, n, face) : sum_sides(relaxer, n, dim, face);
        }
    }
    return sum;
}

HOT_LOOP static double run_chunk(const struct relaxer *relaxer, enum pass pass, index_t first,
                                 index_t end)
{
    switch (relaxer->block) {
    case 4:
        return run_sized(relaxer, 4, 2, pass, first, end);
    case 6:
        return run_sized(relaxer, 6, 2, pass, first, end);
    case 9:
        return run_sized(relaxer, 9, 3, pass, first, end);
    default:
        return run_sized(relaxer, BLOCK_MAX, 3, pass, first, end);
    }
}

static double run(struct relaxer *relaxer, enum pass pass, double amount)
{
    index_t face_count = relaxer->space->face_count;
    relaxer->amount = amount;
#pragma omp parallel for schedule(static) if (face_count > SPACE_PARALLEL_SIZE)
    for (index_t chunk = 0; chunk < relaxer->chunk_count; chunk++) {
        index_t end = (chunk + 1) * CHUNK < face_count ? (chunk + 1) * CHUNK : face_count;
        relaxer->sums[chunk] = run_chunk(relaxer, pass, chunk * CHUNK, end);
    }
    double sum = 0;
    for (index_t chunk = 0; chunk < relaxer->chunk_count; chunk++) {
        sum += relaxer->sums[chunk];
    }
    return sum;
}

static int iterate(struct relaxer *relaxer, double negligible)
{
    struct statics *statics = relaxer->statics;
    const struct space *space = relaxer->space;
    memcpy(relaxer->residual, statics->jumps, statics->slot_count * space->dim * sizeof(double));
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        if (is_supported(relaxer, face)) {
            drop_held(relaxer, face, &relaxer->residual[(size_t)face * relaxer->block], 1);
        }
    }
    run(relaxer, PASS_INVERT, 0);
    statics_respond(statics, NULL, true);
    run(relaxer, PASS_SUM_SIDES, 0);
    double left = run(relaxer, PASS_STEP, 1);
    double turn = 0;
    double gained = 0;
    int sweeps = 0;
    for (; sweeps < SWEEP_MAX && left > REMAINDER * gained + negligible; sweeps++) {
        run(relaxer, PASS_TURN, turn);
        statics_respond(statics, relaxer->direction, false);
        double curvature = run(relaxer, PASS_SUM_SIDES, 0);
        if (!(curvature > 0)) {
            break;
        }
        gained += left * left / curvature;
        double next = run(relaxer, PASS_STEP, left / curvature);
        turn = next / left;
        left = next;
    }
    statics_respond(statics, relaxer->displacement, true);
    return sweeps;
}

int statics_relax(struct statics *statics, double negligible)
{
    const struct space *space = &statics->solution->space;
    struct relaxer relaxer = {
        .statics = statics,
        .space = space,
        .block = space->face_size * space->dim,
        .chunk_count = (space->face_count + CHUNK - 1) / CHUNK,
        .inverses = statics->face_blocks,
    };
    size_t size = statics->slot_count * space->dim;
    POOL_ARRAY(&relaxer.pool, relaxer.sums, relaxer.chunk_count);
    POOL_ARRAY(&relaxer.pool, relaxer.displacement, size);
    POOL_ARRAY(&relaxer.pool, relaxer.residual, size);
    POOL_ARRAY(&relaxer.pool, relaxer.direction, size);
    POOL_ARRAY(&relaxer.pool, relaxer.product, size);
    int sweeps = relaxer.pool.failed ? -1 : iterate(&relaxer, negligible);
    pool_release(&relaxer.pool);
    pool_free(&statics->pool, statics->face_blocks);
    statics->face_blocks = NULL;
    return sweeps;
}
