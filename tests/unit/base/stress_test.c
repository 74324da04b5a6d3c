#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "base/stress.h"

static vec random_direction(unsigned short seed[3])
{
    return vec_unit((vec){{erand48(seed) - 0.5, erand48(seed) - 0.5, erand48(seed) - 0.5}});
}

/* The sum of values[i] axes[i] axes[i]^T. */
static void compose(const double values[3], const vec axes[3], double stress[6])
{
    for (int k = 0; k < 3; k++) {
        stress[k] = 0;
        stress[3 + k] = 0;
        for (int i = 0; i < 3; i++) {
            stress[k] += values[i] * axes[i].c[k] * axes[i].c[k];
            stress[3 + k] += values[i] * axes[i].c[k] * axes[i].c[(k + 1) % 3];
        }
    }
}

static void check_turned(const double exact[3], const vec axes[3])
{
    double tolerance = 1e-13 * fmax(fabs(exact[0]), fabs(exact[2]));
    double stress[6];
    double values[3];
    vec directions[3];
    double rebuilt[6];
    compose(exact, axes, stress);
    stress_principal(stress, values, directions);
    compose(values, directions, rebuilt);
    double squares = 0;
    for (int i = 0; i < 3; i++) {
        assert_true(fabs(values[i] - exact[i]) <= tolerance);
        assert_true(fabs(vec_norm(directions[i]) - 1) < 1e-14);
        assert_true(fabs(vec_dot(directions[i], directions[(i + 1) % 3])) < 1e-14);
        assert_true(fabs(rebuilt[i] - stress[i]) <= tolerance);
        assert_true(fabs(rebuilt[3 + i] - stress[3 + i]) <= tolerance);
        squares += pow(exact[i] - exact[(i + 1) % 3], 2);
    }
    assert_true(fabs(stress_von_mises(stress) - sqrt(squares / 2)) <= tolerance);
}

static void invariants_survive_any_rotation(void **state)
{
    (void)state;
    static const double SPECTRA[][3] = {{3, 1, -2},         {5, 5, 5},         {1, 0, -1},
                                        {2e11, 0, 0},       {1 + 1e-9, 1, -4}, {0, 0, 0},
                                        {0, -1e-30, -3e-30}};
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 200; trial++) {
        vec axes[3] = {random_direction(seed)};
        axes[1] = vec_unit(vec_cross(axes[0], random_direction(seed)));
        axes[2] = vec_cross(axes[0], axes[1]);
        for (size_t i = 0; i < sizeof SPECTRA / sizeof *SPECTRA; i++) {
            check_turned(SPECTRA[i], axes);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(invariants_survive_any_rotation)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
