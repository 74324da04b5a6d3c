/* Element counts, edge lengths and shapes. */
#include <string.h>

#include "support/meshed.h"

#define CUBE "'box':{'min':[0,0,0],'max':[10,10,10]}"

/* size = least + slope * distance from the focus */
struct funnel {
    vec focus;
    double least;
    double slope;
};

static double funnel_size(void *context, int body, vec at)
{
    (void)body;
    const struct funnel *funnel = context;
    return funnel->least + funnel->slope * vec_distance(at, funnel->focus);
}

struct statistics {
    double mean_length; /* over the size asked for */
    double most_length; /* likewise */
    double shortest;
    double mean_quality; /* 1 for a regular cell */
    double worst_quality;
};

static struct statistics measure(mesher_size_function *size, void *context)
{
    struct statistics result = {.shortest = INFINITY, .worst_quality = 1};
    int dim = mesh->dim;
    int edges = 3 * (dim - 1);
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        const index_t *nodes = &mesh->cells[cell * (dim + 1)];
        double squares = 0;
        for (int i = 0; i <= dim; i++) {
            for (int k = 0; k < i; k++) {
                vec a = mesh->nodes[nodes[i]];
                vec b = mesh->nodes[nodes[k]];
                double length = vec_distance(a, b);
                double ratio = length / size(context, 0, vec_scale(0.5, vec_add(a, b)));
                squares += length * length;
                result.mean_length += ratio / edges / mesh->cell_count;
                result.most_length = fmax(result.most_length, ratio);
                result.shortest = fmin(result.shortest, length);
            }
        }
        double regular = (dim == 2 ? sqrt(3) / 4 : sqrt(2) / 12) * pow(squares / edges, dim / 2.0);
        double quality = mesh_cell_volume(mesh, cell) / regular;
        result.mean_quality += quality / mesh->cell_count;
        result.worst_quality = fmin(result.worst_quality, quality);
    }
    return result;
}

static void expect_followed(struct funnel funnel)
{
    remesh(funnel_size, &funnel);
    struct statistics result = measure(funnel_size, &funnel);
    assert_near(result.mean_length, 1, 0.08);
    assert_true(result.most_length < 2.2);
    assert_true(result.shortest < 3 * funnel.least);
    assert_true(result.mean_quality > (mesh->dim == 2 ? 0.9 : 0.78));
    assert_true(result.worst_quality > (mesh->dim == 2 ? 0.5 : 0.25));
}

static void first_meshes_are_coarse(void **state)
{
    (void)state;
    first_mesh(PLANE(SQUARE, "", ""));
    assert_in_range(mesh->cell_count, 100, 200);
    first_mesh(SOLID(CUBE, "", ""));
    assert_in_range(mesh->cell_count, 500, 1500);
    first_mesh(
        PLANE(SQUARE ",'holes':[{'name':'hole','circle':{'center':[3,3],'radius':0.05}}]", "", ""));
    assert_near(meshed_area(0, "hole"), 6 * 0.05, 1e-12); /* the chords of a hexagon */
    assert_true(measure(uniform_size, &(double){1}).worst_quality > 0.4);
}

static void mesh_size_is_the_mean_edge(void **state)
{
    (void)state;
    first_mesh(PLANE(SQUARE, ",'mesh_size':0.5", ""));
    assert_near(measure(uniform_size, &(double){0.5}).mean_length, 1, 0.04);
    first_mesh(SOLID(CUBE, "", ",'mesh':{'size':1}"));
    assert_near(measure(uniform_size, &(double){1}).mean_length, 1, 0.04);
}

static void triangles_follow_steep_grading(void **state)
{
    (void)state;
    first_mesh(PLANE(SQUARE, "", ""));
    expect_followed((struct funnel){{{10, 10}}, 1e-7, 0.4});
    expect_followed((struct funnel){{{3.7, 0}}, 1e-4, 0.3});
    expect_followed((struct funnel){{{3.7, 4.1}}, 1e-4, 0.3});
    /* Rounding takes nodes off slanted and curved edges. */
    first_mesh(PLANE(
        "'outline':[{'at':[0,0]},{'at':[297.7,-479.3],'through':[-125.7,550]},{'at':[-59.9,-561]}]",
        "", ""));
    for (int i = 0; i < 8; i++) {
        struct funnel funnel = {i % 2 ? (vec){{297.7, -479.3}} : (vec){{0}}, 2e-5, 0.3 + 0.02 * i};
        remesh(funnel_size, &funnel);
        assert_true(measure(funnel_size, &funnel).worst_quality > 0.2);
    }
}

static void tetrahedra_follow_steep_grading(void **state)
{
    (void)state;
    first_mesh(SOLID(CUBE, "", ""));
    expect_followed((struct funnel){{{0, 0, 0}}, 1e-3, 0.3});
    expect_followed((struct funnel){{{3.7, 4.1, 0}}, 1e-2, 0.35});
    expect_followed((struct funnel){{{3.7, 4.1, 5.2}}, 1e-2, 0.4});
}

/* Nothing round the spot hints at it. */
static double spot_size(void *context, int body, vec at)
{
    (void)body;
    return vec_distance(at, *(const vec *)context) < 0.3 ? 0.1 : 3;
}

static void an_ungraded_spot_is_found(void **state)
{
    (void)state;
    const vec spots[] = {{{3.7, 0, 0}}, {{3.7, 4.1, 0}}};
    for (size_t i = 0; i < 2 * COUNT(spots); i++) {
        vec spot = spots[i % 2];
        first_mesh(i < 2 ? PLANE(SQUARE, "", "") : SOLID(CUBE, "", ""));
        remesh(spot_size, &spot);
        int inside = 0;
        for (index_t node = 0; node < mesh->node_count; node++) {
            inside += vec_distance(mesh->nodes[node], spot) < 0.3;
        }
        assert_true(inside >= 7); /* the spot is six sizes across */
    }
}

static void meshes_repeat_to_the_last_bit(void **state)
{
    (void)state;
    const char *job = SOLID("'cylinder':{'base':[0,0,0],'axis':[0,0,3],'radius':2}", "", "");
    struct funnel funnel = {{{2, 0, 0}}, 0.05, 0.3};
    first_mesh(job);
    remesh(funnel_size, &funnel);
    struct mesh *first = mesh;
    mesh = NULL;
    first_mesh(job);
    remesh(uniform_size, &(double){1});
    remesh(funnel_size, &funnel);
    assert_int_equal(mesh->cell_count, first->cell_count);
    assert_memory_equal(mesh->cells, first->cells, sizeof(index_t) * 4 * mesh->cell_count);
    assert_memory_equal(mesh->nodes, first->nodes, sizeof(vec) * mesh->node_count);
    mesh_destroy(first);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(first_meshes_are_coarse),
        cmocka_unit_test(mesh_size_is_the_mean_edge),
        cmocka_unit_test(triangles_follow_steep_grading),
        cmocka_unit_test(tetrahedra_follow_steep_grading),
        cmocka_unit_test(an_ungraded_spot_is_found),
        cmocka_unit_test(meshes_repeat_to_the_last_bit),
    };
    return cmocka_run_group_tests(tests, NULL, release_mesh);
}
