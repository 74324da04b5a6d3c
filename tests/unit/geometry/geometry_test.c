/* Generated bodies against their exact volumes, areas and normals. */
#include <stdio.h>
#include <string.h>

#include "support/meshed.h"

#define ELL                                                                                        \
    "[{'at':[0,0],'edge':'foot'},{'at':[4,0]},{'at':[4,1],'edge':'step'},{'at':[1,1],'edge':'"     \
    "step'},{'at':[1,3]},{'at':[0,3],'edge':'back'}]"
#define PEG                                                                                        \
    "[{'at':[0,0],'edge':'disc'},{'at':[1,0],'edge':'ring'},{'at':[2,0],'edge':'side'},{'at':[2,"  \
    "1],'edge':'cone'},{'at':[0,3]}]"

struct expected_area {
    const char *name;
    double area;
};

struct solid_case {
    const char *job;
    double size;      /* of a mesh on which faceting costs less than the tolerance */
    double tolerance; /* relative */
    double volume;
    struct expected_area areas[6];
};

static void check_cases(const struct solid_case *cases, size_t count)
{
    for (const struct solid_case *c = cases; c < cases + count; c++) {
        first_mesh(c->job);
        remesh(uniform_size, (void *)&c->size);
        assert_near(meshed_volume(0, -1) / c->volume, 1, c->tolerance);
        for (size_t i = 0; i < COUNT(c->areas) && c->areas[i].name; i++) {
            assert_near(meshed_area(0, c->areas[i].name) / c->areas[i].area, 1, c->tolerance);
        }
    }
}

static void plane_bodies_have_their_areas_and_names(void **state)
{
    (void)state;
    const struct solid_case cases[] = {
        {PLANE("'rectangle':{'min':[1,2],'max':[4,4]}", "", ""),
         1,
         1e-14,
         6,
         {{"left", 2}, {"top", 3}}},
        {PLANE("'outline':" ELL, "", ""), 1, 1e-14, 6, {{"foot", 4}, {"step", 5}, {"back", 3}}},
        {PLANE("'circle':{'center':[1,2],'radius':2},'holes':[{'name':'bore','circle':{'center':[1."
               "5,2],'radius':1}}]",
               "", ""),
         0.1,
         1e-3,
         3 * M_PI,
         {{"rim", 4 * M_PI}, {"bore", 2 * M_PI}}},
        /* Clockwise, with an arc of three quarters of a turn. */
        {PLANE("'outline':[{'at':[0,0]},{'at':[0,-1],'edge':'arc','through':[-1,0]},{'at':[1,0]}]",
               "", ""),
         0.05,
         1e-3,
         0.75 * M_PI,
         {{"arc", 1.5 * M_PI}}},
    };
    check_cases(cases, COUNT(cases));
}

static void solids_have_their_volumes_and_names(void **state)
{
    (void)state;
    const struct solid_case cases[] = {
        {SOLID("'box':{'min':[1,1,1],'max':[2,3,4]}", "", ""),
         1,
         1e-13,
         6,
         {{"xmin", 6}, {"xmax", 6}, {"ymin", 3}, {"ymax", 3}, {"zmin", 2}, {"zmax", 2}}},
        {SOLID("'cylinder':{'base':[1,2,3],'axis':[1,2,2],'radius':1}", "", ""),
         0.25,
         0.015,
         3 * M_PI,
         {{"base", M_PI}, {"top", M_PI}, {"side", 6 * M_PI}}},
        {SOLID("'sphere':{'center':[1,2,3],'radius':1}", "", ""),
         0.2,
         0.02,
         4 * M_PI / 3,
         {{"surface", 4 * M_PI}}},
        {SOLID("'extrude':{'outline':" ELL
               ",'holes':[{'name':'slot','outline':[{'at':[2,0.25]},{'at':[3,0.25]},{'at':[3,0.75]}"
               ",{'at':[2,0.75]}]}],'from':1,'to':3}",
               "", ""),
         1,
         1e-13,
         11,
         {{"foot", 8}, {"step", 10}, {"slot", 6}, {"zmin", 5.5}, {"zmax", 5.5}}},
        {SOLID("'revolve':{'outline':" PEG ",'degrees':360}", "", ""),
         0.3,
         0.02,
         20 * M_PI / 3,
         {{"disc", M_PI}, {"ring", 3 * M_PI}, {"side", 4 * M_PI}, {"cone", 4 * M_SQRT2 * M_PI}}},
        {SOLID("'revolve':{'outline':" PEG ",'degrees':180}", "", ""),
         0.3,
         0.02,
         10 * M_PI / 3,
         {{"disc", M_PI / 2}, {"start", 4}, {"end", 4}}},
        {SOLID("'revolve':{'outline':[{'at':[2,0],'edge':'skin','through':[3,-1]},{'at':[4,0],'"
               "edge':'skin','through':[3,1]}],'degrees':90}",
               "", ""),
         0.3,
         0.02,
         1.5 * M_PI * M_PI,
         {{"skin", 3 * M_PI * M_PI}, {"start", M_PI}, {"end", M_PI}}},
    };
    check_cases(cases, COUNT(cases));
}

static void expect_plane(const char *name, int axis, double coordinate, double sign)
{
    assert_true(meshed_area(0, name) > 0);
    for (index_t i = 0; i < mesh->facet_count; i++) {
        for (int k = 0; facet_is_in(i, 0, name) && k < mesh->dim; k++) {
            vec at = facet_point(i, k);
            assert_true(at.c[axis] == coordinate);
            assert_int_equal(shape_form(shape, mesh->facet_surface[i]), SHAPE_FLAT);
            vec normal = shape_project(shape, mesh->facet_surface[i], at).normal;
            assert_true(vec_distance(normal, vec_scale(sign, vec_axis(axis))) == 0);
        }
    }
}

static void flat_faces_keep_the_jobs_own_numbers(void **state)
{
    (void)state;
    first_mesh(SOLID("'box':{'min':[0.1,1000.3,-0.7],'max':[0.7,1000.9,0.1]}", "", ""));
    expect_plane("xmin", 0, 0.1, -1);
    expect_plane("ymax", 1, 1000.9, 1);
    expect_plane("zmax", 2, 0.1, 1);
    first_mesh(SOLID("'cylinder':{'base':[0.3,0.2,0.1],'axis':[0,-0.5,0],'radius':0.3}", "", ""));
    expect_plane("base", 1, 0.2, 1);
    first_mesh(SOLID("'revolve':{'outline':" PEG ",'degrees':90}", "", ""));
    expect_plane("start", 2, 0, 1);
    expect_plane("end", 0, 0, -1);
}

static void sphere_normals_are_radial_at_poles_and_seams(void **state)
{
    (void)state;
    const char *jobs[] = {
        SOLID("'sphere':{'center':[0,2,0],'radius':2}", "", ""),
        SOLID("'revolve':{'outline':[{'at':[0,0],'through':[2,2]},{'at':[0,4]}],'degrees':360}", "",
              ""),
    };
    for (size_t job = 0; job < COUNT(jobs); job++) {
        first_mesh(jobs[job]);
        for (index_t i = 0; i < 3 * mesh->facet_count; i++) {
            vec at = facet_point(i / 3, i % 3);
            vec radial = vec_scale(0.5, vec_sub(at, (vec){{0, 2, 0}}));
            struct shape_point found =
                shape_project(shape, mesh->facet_surface[i / 3], vec_step(at, 0.1, radial));
            assert_int_equal(shape_form(shape, mesh->facet_surface[i / 3]), SHAPE_CURVED);
            assert_near(vec_distance(found.normal, radial), 0, 1e-13);
            assert_near(vec_distance(found.position, at), 0, 1e-13);
        }
    }
}

static void units_and_position_do_not_matter(void **state)
{
    (void)state;
    const double placements[][2] = {{1, 0}, {1e-7, 0}, {1e6, 0}, {1e-3, 1e3}};
    index_t first_count = 0;
    for (size_t i = 0; i < COUNT(placements); i++) {
        double unit = placements[i][0];
        double at = placements[i][1];
        char job[1024];
        (void)snprintf(job, sizeof(job),
                       PLANE("'rectangle':{'min':[%.17g,0],'max':[%.17g,%.17g]},'holes':[{'circle':"
                             "{'center':[%.17g,%.17g],'radius':%.17g}}]",
                             "", ""),
                       at, at + 5 * unit, 3 * unit, at + 2 * unit, 1.5 * unit, 0.3 * unit);
        first_mesh(job);
        first_count = i == 0 ? mesh->cell_count : first_count;
        assert_near(mesh->cell_count, first_count, 0.05 * first_count);
        /* The hole is a hexagon, with a parabolic segment on each side. */
        double hole = 6 * 0.09 * (sqrt(3) / 4 + 2.0 / 3 * (1 - sqrt(3) / 2));
        assert_near(meshed_volume(0, -1) / (unit * unit), 15 - hole, 1e-8);
        expect_plane("right", 0, at + 5 * unit, 1);
    }
}

static void later_regions_win_and_curved_interfaces_have_facets(void **state)
{
    (void)state;
    first_mesh(
        PLANE(SQUARE,
              ",'regions':[{'material':'cold','geometry':{'circle':{'center':[10,5],'radius':2}}},{"
              "'material':'m','geometry':{'rectangle':{'min':[-1,5],'max':[11,11]}}}]",
              ""));
    remesh(uniform_size, &(double){0.2});
    assert_near(meshed_volume(0, -1), 100, 1e-10);
    assert_near(meshed_volume(0, 1), M_PI, 0.01);
    assert_near(meshed_area(0, "right"), 10, 1e-12);
    double length = 0;
    for (index_t i = 0; i < mesh->facet_count; i++) {
        length += facet_area(i);
    }
    assert_near(length, 40 + M_PI, 0.01);

    first_mesh(
        SOLID("'box':{'min':[0,0,0],'max':[4,4,4]}",
              ",'regions':[{'material':'cold','geometry':{'box':{'min':[1,1,1],'max':[2,3,2]"
              "}}},{'material':'cold','geometry':{'box':{'min':[0,0,3],'max':[1e9,1e9,1e9]}}}]",
              ""));
    assert_near(meshed_volume(0, 1), 18, 1e-12);
    assert_near(meshed_volume(0, 0), 46, 1e-12);
    assert_near(meshed_area(0, "xmin"), 16, 1e-12);
}

static void boxes_select_whole_faces(void **state)
{
    (void)state;
    first_mesh(SOLID("'extrude':{'outline':" ELL ",'from':0,'to':2}",
                     ",'boundaries':{'inner':{'within':{'min':[1,1,0],'max':[4,3,2]}}}", ""));
    assert_near(meshed_area(0, "inner"), 10, 1e-12);
    assert_near(meshed_area(0, "step"), 10, 1e-12);

    /* The box holds the dome's rim, but not its top. */
    assert_false(
        try_mesh(SOLID("'revolve':{'outline':[{'at':[0,-1]},{'at':[5,-1]},{'at':[5,0],'through':[3,"
                       "4]},{'at':[0,5]}],'degrees':360}",
                       ",'boundaries':{'dome':{'within':{'min':[-5,0,-5],'max':[5,4.9,5]}}}", ""),
                 NULL));
    assert_int_equal(failure.code, ERROR_INVALID_JOB);
    assert_non_null(strstr(failure.message, "b.dome"));
    assert_non_null(strstr(failure.message, "first: sphere [-5, 0, -5] to [5, 5, 5]; "));
    assert_non_null(strstr(failure.message, "cylinder [-5, -1, -5] to [5, 0, 5]"));
}

static void thin_walls_survive_any_size(void **state)
{
    (void)state;
    const char *jobs[] = {
        PLANE("'circle':{'center':[0,0],'radius':1},'holes':[{'circle':{'center':[0,0],'radius':0."
              "999}}]",
              "", ""),
        PLANE("'circle':{'center':[0,0],'radius':1},'holes':[{'circle':{'center':[0.1,0.2],'radius'"
              ":0.776}}]",
              "", ""),
        PLANE("'outline':[{'at':[0,0]},{'at':[1,0],'through':[0.5,0.01]}]", "", ""),
        SOLID("'revolve':{'outline':[{'at':[0.98,0]},{'at':[1,0]},{'at':[1,1]},{'at':[0.98,1]}],'"
              "degrees':360}",
              "", ""),
    };
    const double volumes[] = {M_PI * 0.001999, M_PI * (1 - 0.776 * 0.776), 0.02 / 3, M_PI * 0.0396};
    for (size_t i = 0; i < COUNT(jobs); i++) {
        first_mesh(jobs[i]);
        remesh(uniform_size, &(double){100});
        assert_near(meshed_volume(0, -1) / volumes[i], 1, 0.3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plane_bodies_have_their_areas_and_names),
        cmocka_unit_test(solids_have_their_volumes_and_names),
        cmocka_unit_test(flat_faces_keep_the_jobs_own_numbers),
        cmocka_unit_test(sphere_normals_are_radial_at_poles_and_seams),
        cmocka_unit_test(units_and_position_do_not_matter),
        cmocka_unit_test(later_regions_win_and_curved_interfaces_have_facets),
        cmocka_unit_test(boxes_select_whole_faces),
        cmocka_unit_test(thin_walls_survive_any_size),
    };
    return cmocka_run_group_tests(tests, NULL, release_mesh);
}
