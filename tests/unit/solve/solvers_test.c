/* The solvers on small random problems with floating motions, judged by the contact law itself. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "solve/admissible.h"
#include "solve/solvers.h"

enum {
    CONES = 12,
    SIZE_MOST = 3 * CONES,
    MOTIONS = 3,
    SAMPLES = 40
};

enum law {
    FRICTIONLESS,
    TRESCA,
    COULOMB,
    LAW_COUNT
};

struct sample {
    struct condensed problem;
    struct cone cones[CONES];
    double compliance[SIZE_MOST * SIZE_MOST];
    double free_gaps[SIZE_MOST];
    double motion_gaps[MOTIONS * SIZE_MOST];
    double motion_loads[MOTIONS];
    double forces[SIZE_MOST];
    double motions[MOTIONS];
    double gaps[SIZE_MOST];
};

static void fill_compliance(struct sample *sample, unsigned short seed[3])
{
    int size = sample->problem.size;
    for (int term = 0; term < 2 * size; term++) {
        double column[SIZE_MOST];
        for (int i = 0; i < size; i++) {
            column[i] = erand48(seed) - 0.5;
        }
        for (int i = 0; i < size * size; i++) {
            sample->compliance[i] += 6 * column[i / size] * column[i % size] / size;
        }
    }
}

/* The loads are those that some forces inside the cones balance, and those forces are the start. */
static void make_sample(struct sample *sample, enum law law, int number)
{
    unsigned short seed[3] = {7, (unsigned short)number, (unsigned short)law};
    int width = law == FRICTIONLESS ? 1 : 2 + number % 2;
    int size = CONES * width;
    *sample = (struct sample){0};
    sample->problem = (struct condensed){.size = size,
                                         .cone_count = CONES,
                                         .cones = sample->cones,
                                         .compliance = {.size = size, .matrix = sample->compliance},
                                         .free_gaps = sample->free_gaps,
                                         .motion_count = number / 2 % (MOTIONS + 1),
                                         .motion_gaps = sample->motion_gaps,
                                         .motion_loads = sample->motion_loads};
    fill_compliance(sample, seed);
    for (int c = 0; c < CONES; c++) {
        sample->cones[c] = (struct cone){.first = c * width,
                                         .size = width,
                                         .has_pressure = true,
                                         .friction = law == COULOMB ? 0.3 : 0,
                                         .limit = law == TRESCA ? 0.3 : 0,
                                         .mass = 1,
                                         .ratio = 0.01,
                                         .stiffness = 1};
    }
    for (int i = 0; i < size; i++) {
        sample->free_gaps[i] = 2 * erand48(seed) - 1.3;
        sample->forces[i] = i % width == 0 ? 0.5 + erand48(seed) : 0.2 * (erand48(seed) - 0.5);
        for (int k = 0; k < sample->problem.motion_count; k++) {
            sample->motion_gaps[k * size + i] =
                erand48(seed) - (k == 0 && i % width == 0 ? 0 : 0.5);
            sample->motion_loads[k] -= sample->motion_gaps[k * size + i] * sample->forces[i];
        }
    }
}

/* Returns whether the solver stopped short. */
static bool solve(struct sample *sample, const struct job_method *method)
{
    struct contact_iterate iterate = {.forces = sample->forces, .motions = sample->motions};
    struct error error = {0};
    assert_true(solvers_run(&sample->problem, method, 0, &iterate, &error));
    condensed_gaps(&sample->problem, sample->forces, sample->motions, sample->gaps);
    assert_true(admissible_restore(&sample->problem, sample->forces, sample->gaps, &error));
    return iterate.exhausted;
}

static void check_admissible(const struct sample *sample)
{
    double imbalance[MOTIONS] = {0};
    condensed_imbalance(&sample->problem, sample->forces, imbalance);
    for (int k = 0; k < MOTIONS; k++) {
        assert_true(fabs(imbalance[k]) < 1e-12);
    }
    for (int c = 0; c < CONES; c++) {
        const struct cone *cone = &sample->cones[c];
        double pressure = sample->forces[cone->first];
        assert_true(pressure >= 0);
        assert_true(admissible_tangential(cone, sample->forces) <=
                    cone->limit + cone->friction * pressure + 1e-14);
    }
}

/* No penetration, no pressure across a gap, and all the friction there is against any slip. */
static void check_law(const struct sample *sample)
{
    for (int c = 0; c < CONES; c++) {
        const struct cone *cone = &sample->cones[c];
        double limit = cone->limit + cone->friction * sample->forces[cone->first];
        double work = limit * admissible_tangential(cone, sample->gaps);
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            work += sample->forces[i] * sample->gaps[i];
        }
        assert_true(sample->gaps[cone->first] > -1e-7);
        assert_true(fabs(work) < 1e-7);
    }
}

static void every_solver_meets_the_contact_law(void **state)
{
    (void)state;
    for (int run = 0; run < SAMPLES * LAW_COUNT; run++) {
        enum law law = run % LAW_COUNT;
        int last = law == FRICTIONLESS ? JOB_SOLVER_FRANK_WOLFE : JOB_SOLVER_UZAWA;
        for (int solver = JOB_SOLVER_NEWTON; solver <= last; solver++) {
            struct job_method method = {.solver = solver,
                                        .tolerance = 1e-9,
                                        .max_iterations = 20000,
                                        .penalty = solver == JOB_SOLVER_PENALTY ? 1e-9 : 0.1,
                                        .closing_pass = true};
            struct sample sample;
            make_sample(&sample, law, run / LAW_COUNT);
            assert_false(solve(&sample, &method));
            check_admissible(&sample);
            check_law(&sample);
        }
    }
}

static void forces_are_admissible_after_one_iteration(void **state)
{
    (void)state;
    int stopped = 0;
    for (int run = 0; run < SAMPLES * LAW_COUNT; run++) {
        enum law law = run % LAW_COUNT;
        int last = law == FRICTIONLESS ? JOB_SOLVER_FRANK_WOLFE : JOB_SOLVER_UZAWA;
        for (int solver = JOB_SOLVER_FIXED_POINT; solver <= last; solver++) {
            struct job_method method = {.solver = solver,
                                        .tolerance = 1e-9,
                                        .max_iterations = 1,
                                        .penalty = 1,
                                        .closing_pass = true};
            struct sample sample;
            make_sample(&sample, law, run / LAW_COUNT);
            stopped += solve(&sample, &method);
            check_admissible(&sample);
        }
    }
    /* The augmented Lagrangian and Uzawa on each law, and the other two on one. */
    assert_int_equal(stopped, SAMPLES * (2 * LAW_COUNT + 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_solver_meets_the_contact_law),
        cmocka_unit_test(forces_are_admissible_after_one_iteration),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
