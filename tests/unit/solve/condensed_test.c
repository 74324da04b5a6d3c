/* The contact law and its solver, on a half space whose compliance is a formula. */
#include "support/seeded.h"

#include "base/pool.h"
#include "solve/solvers.h"

static struct cone random_cone(uint64_t *seed, int variant)
{
    bool tresca = variant % 2;
    return (struct cone){
        .size = 2 + variant / 2 % 2,
        .has_pressure = true,
        .friction = tresca ? 0 : seeded_uniform(seed, 0.1, 2),
        .limit = tresca ? seeded_uniform(seed, 0.1, 1) : 0,
    };
}

static void project(const struct cone *cone, int kind, const double *trial, double *projected,
                    double slope[3][3])
{
    if (kind == 2) {
        cone_nearest(cone, trial, projected, slope);
    } else {
        cone_project(cone, trial, 0.1 * kind, projected, slope);
    }
}

static void slopes_match_differences(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 600; round++) {
        struct cone cone = random_cone(&seed, round);
        double trial[3] = {seeded_uniform(&seed, -1, 1), seeded_uniform(&seed, -1, 1),
                           seeded_uniform(&seed, -1, 1)};
        double projected[3] = {0};
        double slope[3][3];
        project(&cone, round % 3, trial, projected, slope);
        for (int j = 0; j < cone.size; j++) {
            double nudged[3] = {0};
            double unused[3][3];
            trial[j] += 1e-7;
            project(&cone, round % 3, trial, nudged, unused);
            trial[j] -= 1e-7;
            for (int i = 0; i < cone.size; i++) {
                assert_close(slope[i][j], (nudged[i] - projected[i]) / 1e-7, 1e-4);
            }
        }
    }
}

/* A rigid punch with a round face, on a square grid of patches, pushed down and along by given
 * forces. The compliance falls as one over the distance, and couples pressure to shear. */
static void make_punch(struct condensed *problem, struct pool *pool, int side, double friction)
{
    int count = side * side;
    int size = 3 * count;
    *problem = (struct condensed){.size = size, .cone_count = count, .motion_count = 2};
    POOL_ARRAY(pool, problem->cones, count);
    POOL_ARRAY(pool, problem->compliance, (size_t)size * size);
    POOL_ARRAY(pool, problem->free_gaps, size);
    POOL_ARRAY(pool, problem->motion_gaps, 2 * size);
    POOL_ARRAY(pool, problem->motion_loads, 2);
    assert_false(pool->failed);
    for (int c = 0; c < count; c++) {
        int row = c / side;
        vec at = {{c % side - 0.5 * (side - 1), row - 0.5 * (side - 1), 0}};
        problem->cones[c] = (struct cone){.first = 3 * c,
                                          .size = 3,
                                          .has_pressure = true,
                                          .friction = friction,
                                          .mass = 1,
                                          .ratio = 0.01,
                                          .position = at};
        problem->free_gaps[3 * c] = 2 * vec_dot(at, at) / side;
        problem->motion_gaps[3 * c] = problem->motion_gaps[size + 3 * c + 1] = 1.0 / side;
    }
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            double kernel = 1 / (0.3 + vec_distance(problem->cones[i / 3].position,
                                                    problem->cones[j / 3].position));
            problem->compliance[(size_t)i * size + j] = kernel * (i % 3 == j % 3 ? 1 : 0.1);
        }
    }
    problem->motion_loads[0] = -0.4 * side;
    problem->motion_loads[1] = 0.2 * side * friction;
}

/* Coulomb's law itself, not the residual that the solver watches. */
static void assert_obeys_coulomb(int side, double friction)
{
    struct pool pool = {0};
    struct condensed problem;
    struct error error;
    make_punch(&problem, &pool, side, friction);
    double motions[2] = {0};
    double imbalance[2];
    double *gaps = NULL;
    struct contact_iterate iterate = {.motions = motions};
    assert_non_null(POOL_ARRAY(&pool, iterate.forces, problem.size));
    assert_non_null(POOL_ARRAY(&pool, gaps, problem.size));
    bool balanced = false;
    assert_true(condensed_balance(&problem, iterate.forces, imbalance, &balanced, &error) &&
                balanced);
    assert_true(solver_newton(&problem, &(struct job_method){0}, &iterate, &error));
    condensed_gaps(&problem, iterate.forces, motions, gaps);
    condensed_imbalance(&problem, iterate.forces, imbalance);
    assert_close(hypot(imbalance[0], imbalance[1]), 0, 1e-9);
    int open = 0;
    int sliding = 0;
    for (int i = 0; i < problem.size; i += 3) {
        const double *force = &iterate.forces[i];
        const double *gap = &gaps[i];
        assert_true(force[0] >= 0 && gap[0] > -1e-7);
        assert_true(hypot(force[1], force[2]) <= friction * force[0] * (1 + 1e-14));
        double slip = hypot(gap[1], gap[2]);
        assert_close(force[0] * (gap[0] + friction * slip) + force[1] * gap[1] + force[2] * gap[2],
                     0, 1e-7);
        open += force[0] == 0;
        sliding += force[0] > 0 && slip > 1e-6;
    }
    assert_in_range(open, 1, problem.cone_count);
    assert_in_range(sliding, 1, problem.cone_count - open - 1);
    pool_release(&pool);
}

static void a_factored_system_obeys_coulomb(void **state)
{
    (void)state;
    assert_obeys_coulomb(9, 0.3);
    assert_obeys_coulomb(9, 2);
}

static void an_iterated_system_obeys_coulomb(void **state)
{
    (void)state;
    assert_obeys_coulomb(24, 0.5);
}

static void a_load_past_the_friction_limit_cannot_be_balanced(void **state)
{
    (void)state;
    struct pool pool = {0};
    struct condensed problem;
    struct error error;
    make_punch(&problem, &pool, 3, 0.4);
    double forces[27];
    double imbalance[2];
    for (int beyond = 0; beyond < 2; beyond++) {
        problem.motion_loads[1] = -problem.motion_loads[0] * (beyond ? 0.401 : 0.399);
        bool balanced = beyond;
        assert_true(condensed_balance(&problem, forces, imbalance, &balanced, &error));
        assert_int_equal(balanced, !beyond);
    }
    pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slopes_match_differences),
        cmocka_unit_test(a_factored_system_obeys_coulomb),
        cmocka_unit_test(an_iterated_system_obeys_coulomb),
        cmocka_unit_test(a_load_past_the_friction_limit_cannot_be_balanced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
