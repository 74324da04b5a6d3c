/* The forecasts of what fits, and the fraction that is reported meanwhile. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "adapt/forecast.h"
#include "adapt/headway.h"
#include "base/clock.h"

static const struct job JOB = {
    .dim = 3, .degree = 2, .limits = {.max_elements = 1000000, .max_seconds = INFINITY}};

/* A step of 1000 cells took 4 s and 100 MB. */
static struct forecast after_a_step(double seconds, double memory)
{
    struct forecast forecast = forecast_start(&JOB, seconds);
    forecast.memory = memory;
    forecast.last = (struct cost){1000, 1, 2, 1, 40e6, 60e6, false};
    return forecast;
}

static double count_with(double seconds_left)
{
    struct forecast forecast = after_a_step(1e4, INFINITY);
    struct room room = forecast_room(&forecast, forecast.deadline - seconds_left);
    assert_int_equal(room.cap, LOOP_MAX_SECONDS);
    return room.count;
}

static void without_limits_only_the_elements_count(void **state)
{
    (void)state;
    struct forecast forecast = after_a_step(INFINITY, INFINITY);
    struct room room = forecast_room(&forecast, clock_seconds());
    assert_true(room.count == 1e6 && room.cap == LOOP_MAX_ELEMENTS);
}

static void the_room_grows_more_slowly_than_the_time(void **state)
{
    (void)state;
    assert_true(count_with(-1) == 0 && count_with(0) == 0);
    assert_true(count_with(4) > 700 && count_with(4) < 1000);
    for (int i = 0; i < 6; i++) {
        double gain = count_with(pow(4, i + 1)) / count_with(pow(4, i));
        assert_true(gain > 2 && gain < 4);
    }
}

static void the_tightest_limit_is_named(void **state)
{
    (void)state;
    struct forecast forecast = after_a_step(400, 100e6);
    struct room room = forecast_room(&forecast, forecast.deadline - 400);
    assert_int_equal(room.cap, LOOP_MEMORY);
    assert_true(room.count > 800 && room.count < 1000);
    assert_int_equal(forecast_room(&forecast, forecast.deadline - 1).cap, LOOP_MAX_SECONDS);
}

static void each_abandoned_mesh_leaves_less_room(void **state)
{
    (void)state;
    struct forecast forecast = after_a_step(INFINITY, INFINITY);
    double before = 5000;
    for (int i = 0; i < 3; i++) {
        forecast_abandon(&forecast, 5000, LOOP_MEMORY);
        struct room room = forecast_room(&forecast, 0);
        assert_true(room.count < 0.9 * before && room.count > 0.5 * before);
        assert_int_equal(room.cap, LOOP_MEMORY);
        before = room.count;
    }
}

static void the_cutoff_is_within_the_promise(void **state)
{
    (void)state;
    for (int i = -3; i < 5; i++) {
        struct forecast forecast = forecast_start(&JOB, pow(10, i));
        double grace = forecast.cutoff - forecast.deadline;
        assert_true(grace > 0 && grace < 0.1 * pow(10, i) + 1);
    }
}

static void hear(void *context, int step, const char *phase, double fraction)
{
    (void)step;
    (void)phase;
    double *last = context;
    assert_true(fraction >= *last && fraction < 1);
    *last = fraction;
}

static void the_fraction_rises_even_when_plans_fail(void **state)
{
    (void)state;
    static const double reached[] = {0, 0.5, 0.2, 1, 1, 1};
    double last = 0;
    struct loop_options options = {.context = &last, .on_phase = hear};
    struct headway headway = {.options = &options};
    for (int step = 0; step < 6; step++) {
        headway_step(&headway, step, reached[step]);
        headway_expect(&headway, step == 1 ? 1 : 0);
        struct watch watch = headway_phase(&headway, HEADWAY_SOLVE);
        double before = last;
        watch_stage(&watch, 1);
        watch_advance(&watch, 0.5);
        assert_true(last > before);
        headway_phase(&headway, HEADWAY_ESTIMATE);
        headway_phase(&headway, HEADWAY_SOLVE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_limits_only_the_elements_count),
        cmocka_unit_test(the_room_grows_more_slowly_than_the_time),
        cmocka_unit_test(the_tightest_limit_is_named),
        cmocka_unit_test(each_abandoned_mesh_leaves_less_room),
        cmocka_unit_test(the_cutoff_is_within_the_promise),
        cmocka_unit_test(the_fraction_rises_even_when_plans_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
