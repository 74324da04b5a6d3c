/* The contact law and its solver, on a half space whose compliance is a formula. */
#include "support/seeded.h"

#include "base/pool.h"
#include "solve/proximal.h"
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
    *problem = (struct condensed){
        .size = size, .cone_count = count, .compliance.size = size, .motion_count = 2};
    POOL_ARRAY(pool, problem->cones, count);
    POOL_ARRAY(pool, problem->compliance.matrix, (size_t)size * size);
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
            problem->compliance.matrix[(size_t)i * size + j] = kernel * (i % 3 == j % 3 ? 1 : 0.1);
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

/* A cantilever up to 1000 times longer than thick, pressed on wavy ground, with or without a given
 * friction limit. With an odd seed its clamp may rise and fall. W's condition reaches 1e12. */
static void make_band(struct condensed *problem, struct pool *pool, uint64_t seed)
{
    int count = 60;
    int width = 1 + (int)(seed / 2 % 2);
    int size = width * count;
    *problem = (struct condensed){.size = size,
                                  .cone_count = count,
                                  .compliance.size = size,
                                  .motion_count = (int)(seed % 2)};
    POOL_ARRAY(pool, problem->cones, count);
    POOL_ARRAY(pool, problem->compliance.matrix, (size_t)size * size);
    POOL_ARRAY(pool, problem->free_gaps, size);
    POOL_ARRAY(pool, problem->motion_gaps, size);
    POOL_ARRAY(pool, problem->motion_loads, 1);
    assert_false(pool->failed);
    (void)seeded_uniform(&seed, 0, 1);
    double length = pow(10, seeded_uniform(&seed, 1.5, 3));
    double bending = 12 * pow(length, 3);
    double waves = seeded_uniform(&seed, 3, 30);
    double height = bending * pow(10, seeded_uniform(&seed, -5, -1));
    double limit = width == 2 ? pow(10, seeded_uniform(&seed, -2, 1)) / count : 0;
    for (int c = 0; c < count; c++) {
        double x = (c + 1.0) / count;
        int first = width * c;
        problem->cones[c] = (struct cone){.first = first,
                                          .size = width,
                                          .has_pressure = true,
                                          .limit = limit,
                                          .mass = 1,
                                          .ratio = 0.01,
                                          .stiffness = 1,
                                          .position = {{x}}};
        /* Under a unit load, spread evenly. */
        problem->free_gaps[first] =
            height * pow(sin(waves * x), 2) - bending * x * x * (6 - 4 * x + x * x) / 24;
        problem->motion_gaps[first] = 1 / sqrt(count);
        for (int other = 0; other < count; other++) {
            double near = fmin(x, (other + 1.0) / count);
            double far = fmax(x, (other + 1.0) / count);
            double *entry = &problem->compliance.matrix[(size_t)first * size + width * other];
            entry[0] = bending * near * near * (3 * far - near) / 6 + (c == other);
            if (width == 2) {
                entry[size + 1] = length * near + (c == other);
                problem->free_gaps[first + 1] = length * x * (x - 0.7);
            }
        }
    }
    problem->motion_loads[0] = -1 / sqrt(count);
}

/* The law itself: for a convex problem it has one solution. */
static void assert_band_settles(uint64_t seed, bool fallback_alone)
{
    struct pool pool = {0};
    struct condensed problem;
    struct error error;
    make_band(&problem, &pool, seed);
    double motion = 0;
    double imbalance = 0;
    double forces[120];
    double gaps[120];
    struct contact_iterate iterate = {.forces = forces, .motions = &motion};
    bool solved = false;
    assert_true(condensed_balance(&problem, forces, &imbalance, &solved, &error) && solved);
    assert_true(fallback_alone ? proximal_attempt(&problem, &iterate, &solved, &error) && solved
                               : solver_newton(&problem, NULL, &iterate, &error));
    condensed_gaps(&problem, forces, &motion, gaps);
    condensed_imbalance(&problem, forces, &imbalance);
    assert_close(imbalance, 0, 1e-11);
    double reach = 0;
    for (int i = 0; i < problem.size; i++) {
        reach = fmax(reach, fabs(problem.free_gaps[i]));
    }
    for (const struct cone *cone = problem.cones; cone < problem.cones + problem.cone_count;
         cone++) {
        int i = cone->first;
        assert_true(forces[i] >= 0 && gaps[i] > -1e-9 * reach);
        assert_close(forces[i] * gaps[i], 0, 1e-9 * reach);
        if (cone->size == 2) {
            assert_true(fabs(forces[i + 1]) <= cone->limit * (1 + 1e-14));
            assert_close(forces[i + 1] * gaps[i + 1] + cone->limit * fabs(gaps[i + 1]), 0,
                         1e-9 * reach);
        }
    }
    pool_release(&pool);
}

static void ill_conditioned_convex_problems_converge(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 100; seed++) {
        assert_band_settles(seed, true);
        assert_band_settles(seed, false);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slopes_match_differences),
        cmocka_unit_test(a_factored_system_obeys_coulomb),
        cmocka_unit_test(an_iterated_system_obeys_coulomb),
        cmocka_unit_test(ill_conditioned_convex_problems_converge),
        cmocka_unit_test(a_load_past_the_friction_limit_cannot_be_balanced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
