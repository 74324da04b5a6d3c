/* The user's own meshes. */
#include <stdio.h>
#include <string.h>

#include "support/meshed.h"

/* A fan of triangles round the origin, whose rim has nodes at these angles on the unit circle. */
static void mesh_fan(const double *degrees, int count, bool closed)
{
    char nodes[2048] = "[0,0]";
    char cells[512] = "";
    char rim[512] = "";
    for (int i = 0; i < count; i++) {
        double angle = degrees[i] * M_PI / 180;
        (void)snprintf(strchr(nodes, 0), 64, ",[%.17g,%.17g]", cos(angle), sin(angle));
        if (closed || i + 1 < count) {
            (void)snprintf(strchr(cells, 0), 16, ",[0,%d,%d]", i + 1, (i + 1) % count + 1);
            (void)snprintf(strchr(rim, 0), 16, ",[%d,%d]", i + 1, (i + 1) % count + 1);
        }
    }
    char job[4096];
    (void)snprintf(job, sizeof(job),
                   PLANE("'mesh':{'nodes':[%s],'cells':[%s],'boundaries':{'rim':[%s]}}", "", ""),
                   nodes, cells + 1, rim + 1);
    first_mesh(job);
}

static void expect_radial_rim(void)
{
    for (index_t i = 0; i < mesh->facet_count; i++) {
        bool on_rim = facet_is_in(i, 0, "rim");
        assert_int_equal(shape_form(shape, mesh->facet_surface[i]),
                         on_rim ? SHAPE_FACETED : SHAPE_FLAT);
        for (int step = 0; on_rim && step <= 4; step++) {
            vec at = vec_step(facet_point(i, 0), step / 4.0,
                              vec_sub(facet_point(i, 1), facet_point(i, 0)));
            struct shape_point found = shape_project(shape, mesh->facet_surface[i], at);
            assert_near(vec_distance(found.normal, vec_unit(at)), 0, 1e-13);
            assert_near(vec_distance(found.position, at), 0, 1e-15);
        }
    }
}

static void an_uneven_polygon_gets_radial_normals(void **state)
{
    (void)state;
    const double degrees[] = {0, 5, 30, 42, 70, 90, 120, 150, 153, 180, 210, 240, 270, 300, 330};
    mesh_fan(degrees, COUNT(degrees), true);
    expect_radial_rim();
    mesh_fan(degrees, 6, false);
    expect_radial_rim();
}

static void sharp_corners_stay_sharp(void **state)
{
    (void)state;
    mesh_fan((double[]){0, 45, 90, 135, 180, 225, 270, 315}, 8, true);
    for (index_t i = 0; i < mesh->facet_count; i++) {
        assert_int_equal(shape_form(shape, mesh->facet_surface[i]), SHAPE_FLAT);
    }
}

/* Three faces meet gently at a point, over one node inside. Any four nodes lie on a sphere. */
static void a_blunt_point_is_no_cap(void **state)
{
    (void)state;
    char job[1024];
    (void)snprintf(
        job, sizeof(job),
        SOLID("'mesh':{'nodes':[[0,0,25],[3,0,%.17g],[-1,2,%.17g],[-2,-4,%.17g],[0,0,20]],'cells':["
              "[0,1,2,4],[0,2,3,4],[0,3,1,4]],'boundaries':{'cap':[[0,1,2],[0,2,3],[0,3,1]]}}",
              "", ""),
        sqrt(625 - 9), sqrt(625 - 5), sqrt(625 - 20));
    first_mesh(job);
    assert_true(meshed_area(0, "cap") > 0);
    for (index_t i = 0; i < mesh->facet_count; i++) {
        assert_int_equal(shape_form(shape, mesh->facet_surface[i]), SHAPE_FLAT);
    }
}

#define BOW_TIE                                                                                    \
    "'mesh':{'nodes':[[0,0],[1,1],[0,2],[2,0],[2,2]],'cells':[[0,1,2],[1,3,4]],'boundaries':{'"    \
    "left':[[0,2]],'ends':[[0,2],[3,4]]}}"

static void cells_that_touch_at_a_node_are_parted(void **state)
{
    (void)state;
    first_mesh(PLANE(BOW_TIE, ",'temperature_change':{'nodal':[0,11,20,2,22]}", ""));
    assert_int_equal(mesh->node_count, 6);
    assert_near(meshed_area(0, "left"), 2, 0);
    assert_near(meshed_area(0, "ends"), 4, 0);
    for (index_t i = 0; i < mesh->node_count; i++) {
        assert_near(mesh->node_temperature[i], mesh->nodes[i].c[0] + 10 * mesh->nodes[i].c[1], 0);
    }
}

static void imported_and_generated_bodies_mix(void **state)
{
    (void)state;
    first_mesh(PAIR("plane_strain", BOW_TIE, "'rectangle':{'min':[-3,0],'max':[0,2]}",
                    CONTACT("left", "right", "")));
    remesh(uniform_size, &(double){0.3});
    assert_true(mesh->cell_body[1] == 0 && mesh->cell_body[2] == 1);
    assert_near(meshed_volume(0, -1), 2, 1e-14);
    assert_near(meshed_volume(1, -1), 6, 1e-13);
    assert_near(meshed_area(0, "ends"), 4, 1e-14);
    assert_near(meshed_area(1, "top"), 3, 1e-14);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_uneven_polygon_gets_radial_normals),
        cmocka_unit_test(sharp_corners_stay_sharp),
        cmocka_unit_test(a_blunt_point_is_no_cap),
        cmocka_unit_test(cells_that_touch_at_a_node_are_parted),
        cmocka_unit_test(imported_and_generated_bodies_mix),
    };
    return cmocka_run_group_tests(tests, NULL, release_mesh);
}
