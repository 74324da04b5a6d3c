#include "base/dense.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

#include "base/clock.h"

/* Fortran's interface; each character argument adds a hidden length at the end. */
void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *lda,
            double *values, double *work, const int *work_size, int *info, size_t, size_t);
void dgesvd_(const char *left_job, const char *right_job, const int *m, const int *n, double *a,
             const int *lda, double *values, double *left, const int *ldu, double *right,
             const int *ldvt, double *work, const int *work_size, int *info, size_t, size_t);
void dpotrf_(const char *triangle, const int *n, double *a, const int *lda, int *info, size_t);
void dpotri_(const char *triangle, const int *n, double *a, const int *lda, int *info, size_t);
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *transpose, const int *n, const int *count, const double *a, const int *lda,
             const int *pivots, double *x, const int *ldx, int *info, size_t);

bool dense_eigen(int n, double *matrix, double *values)
{
    if (n == 0) {
        return true;
    }
    int work_size = 64 * n;
    int info = -1;
    double *work = calloc((size_t)work_size, sizeof *work);
    if (work) {
        dsyev_("V", "L", &n, matrix, &n, values, work, &work_size, &info, 1, 1);
    }
    free(work);
    return info == 0;
}

bool dense_singular(int rows, int n, double *matrix, double *values, double *right)
{
    int work_size = 64 * (rows + n);
    int one = 1;
    int info = -1;
    double *work = calloc((size_t)work_size, sizeof *work);
    if (work) {
        dgesvd_("N", "A", &rows, &n, matrix, &rows, values, NULL, &one, right, &n, work, &work_size,
                &info, 1, 1);
    }
    free(work);
    return info == 0;
}

void dense_mirror(int n, double *matrix, bool from_lower)
{
    enum {
        TILE = 32
    };
    size_t size = (size_t)n;
    for (size_t tile = 0; tile < size; tile += TILE) {
        for (size_t i = tile; i < size; i++) {
            for (size_t j = tile; j < tile + TILE && j < i; j++) {
                double value = matrix[from_lower ? j * size + i : i * size + j];
                matrix[from_lower ? i * size + j : j * size + i] = value;
            }
        }
    }
}

bool dense_factor(int n, double *matrix)
{
    int info = 0;
    if (n > 0) {
        dpotrf_("L", &n, matrix, &n, &info, 1);
    }
    return info == 0;
}

void dense_invert_factor(int n, double *matrix)
{
    int info = 0;
    if (n > 0) {
        dense_share_work(0.7 * n * n * n);
        dpotri_("L", &n, matrix, &n, &info, 1);
        dense_share_work(0);
    }
    dense_mirror(n, matrix, true);
}

bool dense_lu(int n, double *matrix, int *pivots)
{
    int info = 0;
    if (n > 0) {
        dgetrf_(&n, &n, matrix, &n, pivots, &info);
    }
    return info == 0;
}

void dense_lu_solve_transposed(int n, const double *factors, const int *pivots, double *x)
{
    int one = 1;
    int info = 0;
    if (n > 0) {
        dgetrs_("T", &n, &one, factors, &n, pivots, x, &n, &info, 1);
    }
}

double dense_speed(void)
{
    enum {
        SIDE = 160
    };
    static double speed;
    static double left[SIDE * SIDE];
    static double product[SIDE * SIDE];
    for (int round = speed > 0 ? 0 : 8; round > 0; round--) {
        double started = clock_seconds();
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, SIDE, SIDE, SIDE, 1, left, SIDE, left,
                    SIDE, 1, product, SIDE);
        speed = fmax(speed, 2.0 * SIDE * SIDE * SIDE / (clock_seconds() - started));
    }
    return speed;
}

void dense_set_threads(int threads)
{
    omp_set_num_threads(threads);
    dense_share_work(0);
}

void dense_share_work(double flops)
{
    openblas_set_num_threads(flops > 2e9 ? omp_get_max_threads() : 1);
}
