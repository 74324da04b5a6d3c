#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "render/emit.h"

/* Valid until the next call. */
static const char *written(void (*emit)(FILE *, double), double value)
{
    static char text[64];
    FILE *stream = fmemopen(text, sizeof text, "w");
    emit(stream, value);
    fclose(stream);
    return text;
}

static void check_number(double value)
{
    assert_true(strtod(written(emit_exact, value), NULL) == value);
    assert_true(fabs(strtod(written(emit_rounded, value), NULL) - value) <= 5.01e-12 * fabs(value));
}

static void numbers_read_back(void **state)
{
    (void)state;
    unsigned short seed[3] = {4, 5, 6};
    for (int exponent = -1074; exponent < 1024; exponent++) {
        check_number(ldexp(2 * erand48(seed) - 1, exponent));
    }
    for (int exponent = -30; exponent <= 30; exponent++) {
        double power = pow(10, exponent);
        check_number(power);
        check_number(nextafter(power, 0));
        for (int i = 0; i < 300; i++) {
            check_number(power * round(1e4 * erand48(seed)));
            check_number(power * erand48(seed));
        }
    }
    check_number(DBL_MAX);
}

static void simple_numbers_are_short(void **state)
{
    (void)state;
    assert_string_equal(written(emit_exact, 0.1), "0.1");
    assert_string_equal(written(emit_exact, -0.0), "0");
    assert_string_equal(written(emit_exact, -1200), "-1200");
    assert_string_equal(written(emit_rounded, 0.1 + 0.2), "0.3");
    assert_string_equal(written(emit_rounded, -0.00025), "-0.00025");
    assert_string_equal(written(emit_rounded, 2.5e-7), "2.5e-7");
    assert_string_equal(written(emit_rounded, 1e15), "1e15");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_back),
        cmocka_unit_test(simple_numbers_are_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
