/* The part of dense.h that needs no BLAS, so that the geometry can use it. */
#include "base/dense.h"

#include <math.h>

bool dense_cholesky(int n, double *matrix)
{
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = matrix[i * n + j];
            for (int k = 0; k < j; k++) {
                sum -= matrix[i * n + k] * matrix[j * n + k];
            }
            if (j == i && !(sum > 0)) {
                return false;
            }
            matrix[i * n + j] = j < i ? sum / matrix[j * n + j] : sqrt(sum);
        }
    }
    return true;
}

void dense_cholesky_solve(int n, const double *factor, double *x)
{
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < i; k++) {
            x[i] -= factor[i * n + k] * x[k];
        }
        x[i] /= factor[i * n + i];
    }
    for (int i = n - 1; i >= 0; i--) {
        x[i] /= factor[i * n + i];
        for (int k = 0; k < i; k++) {
            x[k] -= factor[i * n + k] * x[i];
        }
    }
}
