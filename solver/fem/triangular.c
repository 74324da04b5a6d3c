#include "fem/triangular.h"

#include <cblas.h>
#include <string.h>

#include "base/hot_loop.h"

/* Columns are swept this many at a time, so that the vector is read once for them all. */
enum {
    STRIP = 6
};

typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

struct supernode {
    int64_t first;
    int64_t width;
    int64_t height;
    const int64_t *rows;
    const double *values;
};

HOT_LOOP_PART struct supernode supernode_at(const struct triangular *lower, int64_t s)
{
    return (struct supernode){
        .first = lower->column_start[s],
        .width = lower->column_start[s + 1] - lower->column_start[s],
        .height = lower->row_start[s + 1] - lower->row_start[s],
        .rows = &lower->rows[lower->row_start[s]],
        .values = &lower->values[lower->value_start[s]],
    };
}

void triangular_mark(const struct triangular *lower, bool *unknowns, bool *supernodes)
{
    for (int64_t s = 0; s < lower->count; s++) {
        int64_t first = lower->column_start[s];
        supernodes[s] =
            memchr(&unknowns[first], true, (size_t)(lower->column_start[s + 1] - first)) != NULL;
        for (int64_t i = lower->row_start[s]; supernodes[s] && i < lower->row_start[s + 1]; i++) {
            unknowns[lower->rows[i]] = true;
        }
    }
}

HOT_LOOP_PART void forward_strip(struct supernode node, int64_t first, int count, double *x)
{
    const double *strip = &node.values[first * node.height];
    double solved[STRIP];
    for (int j = 0; j < count; j++) {
        double sum = x[first + j];
        for (int k = 0; k < j; k++) {
            sum -= strip[k * node.height + first + j] * solved[k];
        }
        x[first + j] = solved[j] = sum / strip[j * node.height + first + j];
    }
#pragma omp simd
    for (int64_t i = first + count; i < node.height; i++) {
        double sum = x[i];
#pragma GCC unroll 6
        for (int j = 0; j < count; j++) {
            sum -= strip[j * node.height + i] * solved[j];
        }
        x[i] = sum;
    }
}

HOT_LOOP_PART void back_strip(struct supernode node, int64_t first, int count, double *x)
{
    const double *strip = &node.values[first * node.height];
    quad sums[STRIP] = {0};
    int64_t end = node.height - (node.height - first - count) % 4;
    for (int64_t i = first + count; i < end; i += 4) {
#pragma GCC unroll 6
        for (int j = 0; j < count; j++) {
            sums[j] += *(const quad *)&strip[j * node.height + i] * *(const quad *)&x[i];
        }
    }
#pragma GCC unroll 6
    for (int j = count - 1; j >= 0; j--) {
        const double *column = &strip[j * node.height];
        double sum = (sums[j][0] + sums[j][1]) + (sums[j][2] + sums[j][3]);
        for (int64_t i = end; i < node.height; i++) {
            sum += column[i] * x[i];
        }
        for (int k = j + 1; k < count; k++) {
            sum += column[first + k] * x[first + k];
        }
        x[first + j] = (x[first + j] - sum) / column[first + j];
    }
}

HOT_LOOP_PART void forward(struct supernode node, double *x, double *work)
{
    bool loaded = false;
    for (int64_t j = 0; j < node.width; j++) {
        loaded |= x[node.first + j] != 0;
    }
    if (!loaded) {
        return;
    }
    for (int64_t i = 0; i < node.height; i++) {
        work[i] = x[node.rows[i]];
    }
    int64_t j = 0;
    for (; j + STRIP <= node.width; j += STRIP) {
        forward_strip(node, j, STRIP, work);
    }
    for (; j < node.width; j++) {
        forward_strip(node, j, 1, work);
    }
    for (int64_t i = 0; i < node.height; i++) {
        x[node.rows[i]] = work[i];
    }
}

HOT_LOOP_PART void back(struct supernode node, double *x, double *work)
{
    for (int64_t i = 0; i < node.height; i++) {
        work[i] = x[node.rows[i]];
    }
    int64_t j = node.width;
    for (; j >= STRIP; j -= STRIP) {
        back_strip(node, j - STRIP, STRIP, work);
    }
    for (; j > 0; j--) {
        back_strip(node, j - 1, 1, work);
    }
    memcpy(&x[node.first], work, (size_t)node.width * sizeof *x);
}

HOT_LOOP void triangular_solve(const struct triangular *lower, const bool *marked, double *x,
                               double *work)
{
    for (int64_t s = 0; s < lower->count; s++) {
        if (!marked || marked[s]) {
            forward(supernode_at(lower, s), x, work);
        }
    }
    for (int64_t s = lower->count - 1; s >= 0; s--) {
        if (!marked || marked[s]) {
            back(supernode_at(lower, s), x, work);
        }
    }
}

void triangular_solve_back(const struct triangular *lower, const bool *marked, int width, double *x,
                           double *work)
{
    for (int64_t s = lower->count - 1; s >= 0; s--) {
        if (!marked[s]) {
            continue;
        }
        struct supernode node = supernode_at(lower, s);
        int below = (int)(node.height - node.width);
        for (int64_t i = 0; i < below; i++) {
            memcpy(&work[i * width], &x[node.rows[node.width + i] * width], width * sizeof *x);
        }
        double *own = &x[node.first * width];
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, width, (int)node.width, below, -1,
                    work, width, &node.values[node.width], (int)node.height, 1, own, width);
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, width,
                    (int)node.width, 1, node.values, (int)node.height, own, width);
    }
}

void triangular_copy_corner(const struct triangular *lower, int64_t size, double *corner)
{
    int64_t first = lower->column_start[lower->count] - size;
    /* The corner may start inside a supernode, and may span several. */
    for (int64_t s = lower->count - 1; s >= 0 && lower->column_start[s + 1] > first; s--) {
        struct supernode node = supernode_at(lower, s);
        for (int64_t j = node.first < first ? first - node.first : 0; j < node.width; j++) {
            for (int64_t i = j; i < node.height; i++) {
                corner[(node.first + j - first) * size + node.rows[i] - first] =
                    node.values[j * node.height + i];
            }
        }
    }
}
