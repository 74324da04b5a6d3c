/* Repeatable random numbers for the property tests. */
#ifndef ABUT_TESTS_SUPPORT_SEEDED_H
#define ABUT_TESTS_SUPPORT_SEEDED_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

/* Uniform in [low, high), by a 64-bit linear congruence. */
static inline double seeded_uniform(uint64_t *state, double low, double high)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(*state >> 11), -53);
}

#define assert_close(value, expected, tolerance)                                                   \
    do {                                                                                           \
        double got = (value);                                                                      \
        double wanted = (expected);                                                                \
        if (!(fabs(got - wanted) <= (tolerance))) {                                                \
            fail_msg("%s is %.17g, not %.17g", #value, got, wanted);                               \
        }                                                                                          \
    } while (0)

#endif
