#include "base/stress.h"

#include <float.h>
#include <stdbool.h>

enum {
    MAX_SWEEPS = 16, /* convergence is quadratic: four sweeps are usual */
};

double stress_von_mises(const double stress[6])
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        double difference = stress[i] - stress[(i + 1) % 3];
        sum += difference * difference / 2 + 3 * stress[3 + i] * stress[3 + i];
    }
    return sqrt(sum);
}

/* Jacobi's rotation that clears shear[p], which couples axes p and p + 1. */
static void rotate(int p, double normal[3], double shear[3], vec axes[3])
{
    int q = (p + 1) % 3;
    int r = (p + 2) % 3;
    double cotangent = (normal[q] - normal[p]) / (2 * shear[p]); /* of twice the angle */
    double tangent = copysign(1, cotangent) / (fabs(cotangent) + sqrt(cotangent * cotangent + 1));
    double cosine = 1 / sqrt(tangent * tangent + 1);
    double sine = tangent * cosine;
    normal[p] -= tangent * shear[p];
    normal[q] += tangent * shear[p];
    shear[p] = 0;
    double shear_rp = shear[r];
    shear[r] = cosine * shear_rp - sine * shear[q];
    shear[q] = sine * shear_rp + cosine * shear[q];
    vec axis_p = axes[p];
    axes[p] = vec_step(vec_scale(cosine, axis_p), -sine, axes[q]);
    axes[q] = vec_step(vec_scale(sine, axis_p), cosine, axes[q]);
}

static vec with_largest_positive(vec direction)
{
    int largest = 0;
    for (int i = 1; i < 3; i++) {
        largest = fabs(direction.c[i]) > fabs(direction.c[largest]) ? i : largest;
    }
    return direction.c[largest] < 0 ? vec_sub((vec){{0}}, direction) : direction;
}

/* Rotations, unlike the cubic's closed form, stay accurate when two values are nearly equal. */
void stress_principal(const double stress[6], double values[3], vec directions[3])
{
    double shear[3];
    double negligible = 0;
    for (int i = 0; i < 3; i++) {
        values[i] = stress[i];
        shear[i] = stress[3 + i];
        directions[i] = vec_axis(i);
        negligible += (fabs(values[i]) + fabs(shear[i])) * (DBL_EPSILON / 8);
    }
    bool rotated = true;
    for (int sweep = 0; rotated && sweep < MAX_SWEEPS; sweep++) {
        rotated = false;
        for (int p = 0; p < 3; p++) {
            if (fabs(shear[p]) > negligible) {
                rotate(p, values, shear, directions);
                rotated = true;
            }
        }
    }
    for (int i = 0; i < 3; i++) {
        for (int j = i + 1; j < 3; j++) {
            if (values[j] > values[i]) {
                double value = values[i];
                values[i] = values[j];
                values[j] = value;
                vec direction = directions[i];
                directions[i] = directions[j];
                directions[j] = direction;
            }
        }
        directions[i] = with_largest_positive(directions[i]);
    }
}
