/* Dense algebra: BLAS and LAPACK for large matrices, plain loops for tiny ones. Column-major. */
#ifndef ABUT_BASE_DENSE_H
#define ABUT_BASE_DENSE_H

#include <stdbool.h>

/* Eigenvalues in rising order; the matrix becomes its eigenvectors. False when out of memory. */
bool dense_eigen(int n, double *matrix, double *values);

/* Singular values in falling order, and the right singular vectors as the rows of an n x n matrix.
 * Destroys the matrix. False when out of memory. */
bool dense_singular(int rows, int n, double *matrix, double *values, double *right);

/* Makes a matrix symmetric by copying one triangle to the other. */
void dense_mirror(int n, double *matrix, bool from_lower);

/* Cholesky of the lower triangle, in place. False unless positive definite. */
bool dense_factor(int n, double *matrix);

/* Turns the lower triangle of a Cholesky factor L into all of (L L^T)^-1. */
void dense_invert_factor(int n, double *matrix);

/* LU with row pivoting, in place. False if singular. */
bool dense_lu(int n, double *matrix, int *pivots);

/* Solves with the transpose of the matrix that dense_lu factored. */
void dense_lu_solve_transposed(int n, const double *factors, const int *pivots, double *x);

/* Cholesky of a small matrix, using and overwriting entries [i * n + j], j <= i. False unless
 * positive definite. */
bool dense_cholesky(int n, double *matrix);

void dense_cholesky_solve(int n, const double *factor, double *x);

/* Operations a second of one thread in a matrix product, measured at the first call. */
double dense_speed(void);

/* Threads for BLAS and for our own loops. */
void dense_set_threads(int threads);

/* Lets BLAS use the threads for a task of that size; end it with 0. BLAS's threads wait for each
 * other by spinning, which on small tasks, or on a busy machine, costs more than they save. */
void dense_share_work(double flops);

#endif
