#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "mesher/bisect/audit.h"
#include "mesher/bisect/bisect.h"
#include "mesher/bisect/blocks.h"

static const struct job NO_CONTACTS;

/* Wishes for `generations` of each cell near a point, and of a random part of the others. */
struct wishes {
    int dim;
    int generations;
    vec focus;
    double chance;
    uint64_t seed;
};

static bool wish(void *context, index_t ancestor, int generation, const vec *corners)
{
    struct wishes *wishes = context;
    bool near = false;
    for (int k = 0; k <= wishes->dim; k++) {
        near |= vec_distance(corners[k], wishes->focus) < vec_distance(corners[0], corners[1]) / 2;
    }
    assert_true(ancestor >= 0);
    return generation < wishes->generations &&
           (near || random_fraction(&wishes->seed) < wishes->chance);
}

static void refine(const struct job *job, const struct shape *blocks, struct mesh **mesh,
                   struct wishes *wishes, index_t max_cells)
{
    struct mesh *refined = NULL;
    struct error error;
    wishes->dim = blocks->dim;
    assert_true(bisect_mesh(job, blocks, *mesh, wish, wishes, max_cells, &refined, &error));
    assert_conforming(refined);
    mesh_destroy(*mesh);
    *mesh = refined;
}

static void refine_evenly(const struct shape *blocks, struct mesh **mesh, int generations)
{
    refine(&NO_CONTACTS, blocks, mesh, &(struct wishes){.generations = generations, .chance = 1},
           INT32_MAX);
}

/* A job whose contacts are between these pairs of boundaries. */
struct contacts {
    struct job job;
    struct job_contact list[MAX_BLOCKS];
    int pairs[MAX_BLOCKS][2];
};

static void add_contact(struct contacts *contacts, int first, int second)
{
    int i = contacts->job.contact_count++;
    contacts->job.contacts = contacts->list;
    contacts->pairs[i][0] = first;
    contacts->pairs[i][1] = second;
    for (int s = 0; s < 2; s++) {
        contacts->list[i].sides[s] = (struct job_side){-1, {1, &contacts->pairs[i][s]}};
    }
}

static void random_rounds_conserve_volumes_and_temperatures(void **state)
{
    struct shape blocks = {*(int *)*state, {4, 4, 3}, 1, .jitter = 0.3, .layered = true};
    struct mesh *mesh = mesh_blocks(&blocks);
    vec gradient = {{3, -5, 7}};
    for (index_t node = 0; node < mesh->node_count; node++) {
        mesh->node_temperature[node] = vec_dot(gradient, mesh->nodes[node]);
    }
    struct wishes wishes = {.generations = 3, .chance = 0.05, .seed = 1};
    for (int round = 0; round < 6; round++) {
        index_t before = mesh->cell_count;
        refine(&NO_CONTACTS, &blocks, &mesh, &wishes, INT32_MAX);
        assert_true(mesh->cell_count > before);
        assert_true(fabs(total_volume(mesh, 0) - 0.5) < 1e-14);
        assert_true(fabs(total_volume(mesh, 1) - 0.5) < 1e-14);
    }
    assert_true(worst_distance(mesh, &blocks) == 0);
    for (index_t node = 0; node < mesh->node_count; node++) {
        assert_true(fabs(mesh->node_temperature[node] - vec_dot(gradient, mesh->nodes[node])) <
                    1e-13);
    }
    mesh_destroy(mesh);
}

/* The shapes of a cell's descendants repeat, so all have appeared by generation 7 (Arnold,
 * Mukherjee and Pouly): no later round may make a worse one. */
static void quality_is_bounded_over_fifteen_rounds(void **state)
{
    struct shape blocks = {*(int *)*state, {2, 2, 2}, 1, .jitter = 0.4};
    struct mesh *mesh = mesh_blocks(&blocks);
    double first = worst_roundness(mesh);
    double bound = first;
    for (int generation = 0; generation < 8; generation++) {
        refine_evenly(&blocks, &mesh, 1);
        bound = fmin(bound, worst_roundness(mesh));
    }
    assert_true(bound > first / 5);
    mesh_destroy(mesh);
    mesh = mesh_blocks(&blocks);
    struct wishes wishes = {.generations = 2, .focus = {{0.37, 0.41, 0}}, .chance = 0.003};
    for (int round = 0; round < 15; round++) {
        refine(&NO_CONTACTS, &blocks, &mesh, &wishes, INT32_MAX);
        assert_true(worst_roundness(mesh) > bound * (1 - 1e-9));
    }
    mesh_destroy(mesh);
}

struct ancestry {
    const struct mesh *given;
    double leaf_volume;
};

static bool wish_by_ancestor(void *context, index_t ancestor, int generation, const vec *corners)
{
    struct ancestry *ancestry = context;
    struct mesh cell = {
        .dim = ancestry->given->dim, .nodes = (vec *)corners, .cells = (index_t[]){0, 1, 2, 3}};
    double volume = mesh_cell_volume(&cell, 0);
    assert_true(fabs(ldexp(volume, generation) / mesh_cell_volume(ancestry->given, ancestor) - 1) <
                1e-12);
    return volume > ancestry->leaf_volume;
}

static void every_wish_is_granted_and_told_its_ancestry(void **state)
{
    struct shape blocks = {*(int *)*state, {3, 3, 3}, 1, .jitter = 0.3};
    struct ancestry ancestry = {mesh_blocks(&blocks), 1e-3};
    struct mesh *mesh = NULL;
    struct error error;
    assert_true(bisect_mesh(&NO_CONTACTS, &blocks, ancestry.given, wish_by_ancestor, &ancestry,
                            INT32_MAX, &mesh, &error));
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        assert_true(mesh_cell_volume(mesh, cell) <= ancestry.leaf_volume * (1 + 1e-12));
    }
    mesh_destroy(mesh);
    mesh_destroy((struct mesh *)ancestry.given);
}

static void endless_wishes_stop_at_the_cap_or_at_round_off(void **state)
{
    struct shape blocks = {*(int *)*state, {2, 2, 2}, 1, .jitter = 0.3};
    struct mesh *mesh = mesh_blocks(&blocks);
    refine(&NO_CONTACTS, &blocks, &mesh, &(struct wishes){.generations = INT32_MAX, .chance = 1},
           3000);
    assert_in_range(mesh->cell_count, 3000, 3100);
    refine(&NO_CONTACTS, &blocks, &mesh, &(struct wishes){.generations = INT32_MAX}, INT32_MAX);
    assert_in_range(mesh->cell_count, 3100, 50000);
    mesh_destroy(mesh);
}

/* Four blocks meet along one edge, where a split passes from body to body. */
static void check_four_blocks(int dim, double gap, double tolerance)
{
    double step = 1 + gap;
    struct shape blocks = {
        dim, {3, 3, 3}, 4, {{{0}}, {{step}}, {{0, step}}, {{step, step}}}, .jitter = 0.3};
    struct contacts contacts = {0};
    add_contact(&contacts, 1, 6 + 0);
    add_contact(&contacts, 12 + 2, 3);
    add_contact(&contacts, 6 + 3, 18 + 2);
    add_contact(&contacts, 18 + 0, 12 + 1);
    struct mesh *mesh = mesh_blocks(&blocks);
    struct wishes wishes = {.generations = 3, .focus = {{1, 1, 0}}, .chance = 0.01};
    for (int round = 0; round < 6; round++) {
        refine(&contacts.job, &blocks, &mesh, &wishes, INT32_MAX);
    }
    for (int i = 0; i < 4; i++) {
        assert_true(
            boundaries_match(mesh, &blocks, contacts.pairs[i][0], contacts.pairs[i][1], tolerance));
    }
    mesh_destroy(mesh);
}

static void contacts_stay_matched(void **state)
{
    int dim = *(int *)*state;
    check_four_blocks(dim, 0, 0);
    check_four_blocks(dim, 1e-13, 2e-13);
    check_four_blocks(dim, 0.02, 0.02 + 1e-14);
    check_four_blocks(dim, -0.02, 0.02 + 1e-14);
}

/* Edges of equal length must be ranked alike on both sides, whatever their numbers. */
static void only_independent_contacts_come_apart(void **state)
{
    struct shape blocks = {*(int *)*state, {2, 2, 2}, 2, .origins = {{{0}}, {{1}}}};
    for (int independent = 0; independent < 2; independent++) {
        struct contacts contacts = {0};
        add_contact(&contacts, 1, 6);
        contacts.list[0].independent = independent;
        struct mesh *mesh = mesh_blocks(&blocks);
        refine(&contacts.job, &blocks, &mesh,
               &(struct wishes){.generations = 11, .focus = {{0.9, 0.2}}}, INT32_MAX);
        assert_int_equal(boundaries_match(mesh, &blocks, 1, 6, 0), !independent);
        mesh_destroy(mesh);
    }
}

/* Between two radii, over one radian. */
static double bent_volume(int dim, double inner, double outer)
{
    double squared = DOME_RADIUS * DOME_RADIUS;
    return dim == 2 ? (outer * outer - inner * inner) / 2
                    : (pow(squared - inner * inner, 1.5) - pow(squared - outer * outer, 1.5)) / 3;
}

static void volume_converges_to_the_curved_shape(void **state)
{
    int dim = *(int *)*state;
    struct shape blocks = {dim,           {1, 2, 2},      1, {{{1}}}, .bent = true,
                           .jitter = 0.2, .layered = true};
    struct mesh *mesh = mesh_blocks(&blocks);
    double exact = bent_volume(dim, 1, 2);
    double first = worst_roundness(mesh);
    for (int halving = 0; halving < 3; halving++) {
        double before = fabs(total_volume(mesh, -1) - exact);
        refine_evenly(&blocks, &mesh, dim);
        assert_true(fabs(total_volume(mesh, -1) - exact) < before / 3);
        assert_true(worst_distance(mesh, &blocks) < 1e-12);
        assert_true(worst_roundness(mesh) > first / 6);
    }
    mesh_destroy(mesh);
}

static void curved_contacts_stay_matched(void **state)
{
    int dim = *(int *)*state;
    for (int apart = 0; apart < 2; apart++) {
        double gap = 0.01 * apart;
        struct shape blocks = {dim,          {2, 3, 3},    2, {{{1}}, {{2 + gap}}},
                               .bent = true, .jitter = 0.2};
        struct contacts contacts = {0};
        add_contact(&contacts, 1, 6);
        struct mesh *mesh = mesh_blocks(&blocks);
        struct wishes wishes = {.generations = 3, .focus = {{2, 0, 0}}, .chance = 0.05};
        for (int round = 0; round < 4; round++) {
            refine(&contacts.job, &blocks, &mesh, &wishes, INT32_MAX);
        }
        assert_true(worst_distance(mesh, &blocks) < 1e-12);
        /* The dome drops across the gap. */
        assert_true(boundaries_match(mesh, &blocks, 1, 6, 1.3 * gap));
        mesh_destroy(mesh);
    }
}

/* The bore bulges farther than the cells beside it are thick, so some nodes cannot reach it. */
static void thin_cells_are_not_ruined(void **state)
{
    struct shape blocks = {*(int *)*state, {8, 1, 1}, 1, {{{1}}}, .bent = true, .thickness = 0.4};
    struct mesh *mesh = mesh_blocks(&blocks);
    double first = worst_roundness(mesh);
    struct wishes wishes = {.generations = 2, .focus = {{cos(0.5), sin(0.5), 0}}};
    for (int round = 0; round < 8; round++) {
        refine(&NO_CONTACTS, &blocks, &mesh, &wishes, INT32_MAX);
        assert_true(worst_roundness(mesh) > first / 20);
    }
    mesh_destroy(mesh);
}

static int run_in(int dim)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(random_rounds_conserve_volumes_and_temperatures, &dim),
        cmocka_unit_test_prestate(quality_is_bounded_over_fifteen_rounds, &dim),
        cmocka_unit_test_prestate(every_wish_is_granted_and_told_its_ancestry, &dim),
        cmocka_unit_test_prestate(endless_wishes_stop_at_the_cap_or_at_round_off, &dim),
        cmocka_unit_test_prestate(contacts_stay_matched, &dim),
        cmocka_unit_test_prestate(only_independent_contacts_come_apart, &dim),
        cmocka_unit_test_prestate(volume_converges_to_the_curved_shape, &dim),
        cmocka_unit_test_prestate(curved_contacts_stay_matched, &dim),
        cmocka_unit_test_prestate(thin_cells_are_not_ruined, &dim),
    };
    return cmocka_run_group_tests_name(dim == 2 ? "triangles" : "tetrahedra", tests, NULL, NULL);
}

int main(void)
{
    return run_in(2) + run_in(3) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
