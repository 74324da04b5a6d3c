/* Whole solves of meshed jobs: their deadline, their progress, and the two forms of W. */
#include "support/meshed.h"

#include <stdio.h>
#include <string.h>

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

#define BOX(low, high) "'box':{'min':[" low "],'max':[" high "]}"
#define CLAMP(side) "{'on':'" side "','displacement':{'x':0,'y':0,'z':0}}"

/* Each takes its friction, a drag, and its solver with any options. */
static const char *const FORM_JOBS[] = {
    /* A block that floats, tips and drags on unlike faces. */
    PAIR("3d", BOX("0,0,0", "4,3,2"), BOX("1,0.5,2", "3.3,2.5,3"),
         CONTACT("zmax", "zmin", ",'meshes':'independent','friction':%g") ",'supports':[" CLAMP(
             "a.zmin") "],'loads':[{'on':'b.zmax','force':[%g,0,-0.001]}],"
                       "'mesh':{'size':1.5},'method':{'solver':'%s'%s}"),
    /* One thin sheet bends another. */
    PAIR("3d", BOX("0,0,0", "10,3,0.3"), BOX("0,0,0.3", "10,3,0.6"),
         CONTACT("zmax", "zmin", ",'friction':%g") ",'supports':[" CLAMP("a.xmin") "," CLAMP(
             "b.xmin") "],"
                       "'loads':[{'on':'b.xmax','force':[%g,0,-0.00001]}],"
                       "'mesh':{'size':2},'method':{'solver':'%s'%s}"),
    /* Point forces, one of them on a pin. */
    PAIR("plane_strain", SQUARE, "'rectangle':{'min':[0,10],'max':[10,11]}",
         CONTACT("top", "bottom",
                 ",'friction':%g") ",'supports':[{'on':'a.bottom','displacement':{'x':0,'y':0}}],"
                                   "'loads':[{'on':'b.top','force':[%g,-0.001]}],"
                                   "'mesh':{'size':0.5},'method':{'discretisation':'nodal','solver'"
                                   ":'%s'%s}"),
};

/* The work of all forces on each free motion must vanish, as the bound assumes. */
static void assert_balanced(const struct solution *solution)
{
    struct pool pool = {0};
    vec *nodal = NULL;
    double *work = NULL;
    assert_non_null(POOL_ARRAY(&pool, nodal, solution->space.node_count));
    assert_non_null(POOL_ARRAY(&pool, work, solution->rigid.mode_count));
    double size = 0;
    for (index_t node = 0; node < solution->space.node_count; node++) {
        nodal[node] = solution->loads.external[node];
        size += vec_distance(nodal[node], (vec){{0}});
    }
    mortar_add_forces(&solution->mortar, solution->forces, nodal);
    rigid_project(&solution->rigid, &solution->space, nodal, false, work);
    for (int k = 0; k < solution->rigid.mode_count; k++) {
        assert_near(work[k], 0, 1e-11 * size);
    }
    pool_release(&pool);
}

static void assert_forms_agree(double tolerance)
{
    struct solution solutions[2];
    for (int i = 0; i < 2; i++) {
        struct solution_options options = {.memory = INFINITY,
                                           .form = i ? COMPLIANCE_IMPLICIT : COMPLIANCE_FORMED};
        struct error error = {0};
        if (!solution_compute(&solutions[i], parsed, shape, mesh, &options, &error)) {
            fail_msg("%s", error.message);
        }
        assert_false(solutions[i].exhausted);
        assert_int_equal(solutions[i].factor.parts[0].trailing_size == 0, i);
        assert_balanced(&solutions[i]);
    }
    double largest = 0;
    double difference = 0;
    for (int k = 0; k < solutions[0].mortar.unknown_count; k++) {
        largest = fmax(largest, fabs(solutions[0].forces[k]));
        difference = fmax(difference, fabs(solutions[0].forces[k] - solutions[1].forces[k]));
    }
    assert_near(difference / largest, 0, tolerance);
    largest = difference = 0;
    for (index_t node = 0; node < solutions[0].space.node_count; node++) {
        vec displacement = solutions[0].displacement[node];
        largest = fmax(largest, vec_distance(displacement, (vec){{0}}));
        difference = fmax(difference, vec_distance(displacement, solutions[1].displacement[node]));
    }
    assert_near(difference / largest, 0, tolerance);
    solution_release(&solutions[0]);
    solution_release(&solutions[1]);
}

static void no_solver_depends_on_the_form(void **state)
{
    (void)state;
    for (size_t run = 0; run < COUNT(FORM_JOBS) * COUNT(SOLVERS); run++) {
        size_t kind = run / COUNT(SOLVERS);
        const char *name = SOLVERS[run % COUNT(SOLVERS)];
        bool smooth = strcmp(name, "frank_wolfe") == 0;
        bool exact = strcmp(name, "newton") == 0 || strcmp(name, "penalty") == 0;
        if (kind == 1 && strcmp(name, "uzawa") == 0) {
            continue; /* it needs tens of thousands of iterations on slender bodies */
        }
        char job[1024];
        (void)snprintf(job, sizeof job, FORM_JOBS[kind], smooth ? 0 : 0.3,
                       smooth || kind == 1 ? 0 : 2.5e-4, name, exact ? "" : ",'tolerance':1e-8");
        first_mesh(job);
        assert_forms_agree(exact ? 1e-6 : 1e-4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(progress_rises_to_one),
        cmocka_unit_test(no_solver_depends_on_the_form),
        cmocka_unit_test(every_solver_gives_up_at_the_deadline),
    };
    return cmocka_run_group_tests(tests, NULL, release_mesh);
}
