/* Whole solves of meshed jobs: their deadline and progress. */
#include "support/meshed.h"

#include <stdio.h>

#include "base/clock.h"
#include "solve/solution.h"

static const char *const SOLVERS[] = {"newton", "fixed_point", "penalty", "augmented_lagrangian",
                                      "uzawa",  "frank_wolfe"};

/* A block that floats on another, pressed at one end so that the other lifts. */
static void mesh_blocks(const char *solver)
{
    char job[1024];
    (void)snprintf(job, sizeof job,
                   PAIR("plane_strain", SQUARE, "'rectangle':{'min':[0,10],'max':[10,12]}",
                        CONTACT("top", "bottom",
                                "") ",'supports':[{'on':'a.bottom','displacement':{'x':0,'y':0}},"
                                    "{'on':'b.left','displacement':{'x':0}}],"
                                    "'loads':[{'on':'b.left','force':[0,-0.001]}],"
                                    "'mesh':{'size':1},'method':{'solver':'%s'}"),
                   solver);
    first_mesh(job);
}

struct observer {
    int count;
    double last;
    double stall_from; /* the first report past this waits for the deadline */
    double deadline;
};

static void observe(void *context, double fraction)
{
    struct observer *observer = context;
    assert_true(fraction > observer->last && fraction <= 1);
    observer->last = fraction;
    observer->count++;
    while (fraction > observer->stall_from && clock_seconds() <= observer->deadline) {
    }
}

static enum error_code solve_observed(struct observer *observer)
{
    struct solution_options options = {
        .memory = INFINITY,
        .watch = {.deadline = observer->deadline, .on_progress = observe, .context = observer}};
    struct solution solution;
    struct error error = {0};
    bool solved = solution_compute(&solution, parsed, shape, mesh, &options, &error);
    solution_release(&solution);
    return solved ? ERROR_NONE : error.code;
}

static void progress_rises_to_one(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(SOLVERS); i++) {
        mesh_blocks(SOLVERS[i]);
        struct observer observer = {.stall_from = 1, .deadline = clock_seconds() + 1000};
        assert_int_equal(solve_observed(&observer), ERROR_NONE);
        assert_true(observer.last == 1 && observer.count > 5);
    }
}

static void every_solver_gives_up_at_the_deadline(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(SOLVERS); i++) {
        mesh_blocks(SOLVERS[i]);
        struct observer early = {.deadline = clock_seconds()};
        assert_int_equal(solve_observed(&early), ERROR_TIMEOUT);
        assert_true(early.last < 0.2);
        struct observer iterating = {.stall_from = 0.56, .deadline = clock_seconds() + 0.2};
        assert_int_equal(solve_observed(&iterating), ERROR_TIMEOUT);
        assert_true(iterating.last < 0.65);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(progress_rises_to_one),
        cmocka_unit_test(every_solver_gives_up_at_the_deadline),
    };
    return cmocka_run_group_tests(tests, NULL, release_mesh);
}
