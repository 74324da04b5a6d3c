/* Bodies from STEP files. */
#include <stdlib.h>
#include <string.h>

#include "step_files.h"

#define STEP(options, body) SOLID("'step':{'file':'f'" options "}", body, "")

static void coordinates_are_the_files_own_numbers(void **state)
{
    (void)state;
    begin_file();
    gmshModelOccAddBox(100, 0, 0, 0.01, 0.02, 0.03, -1, &status);
    end_file();
    const char *job =
        STEP("", ",'boundaries':{'end':{'within':{'min':[100.01,0,0],'max':[101,1,1]}}}");
    const char *const units[] = {
        "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) )",
        "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.))",
        "(LNGUNT()NMDUNT(*)SUNT($,.METRE.))",
        "(length_unit /* it's; */ () named_unit(*) si_unit($,.metre.))",
        "(LENGTH_\r\nUNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.))",
        "(CONVERSION_BASED_UNIT('IN;CH',#9001)LENGTH_UNIT()NAMED_UNIT(#9003))",
        "(CNBSUN('INCH',#9001)LNGUNT()NMDUNT(#9003))",
    };
    edit_file("DATA;", "DATA;#9001=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9002);"
                       "#9002=(LNGUNT()NMDUNT(*)SUNT(.MILLI.,.METRE.));"
                       "#9003=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);");
    edit_file("'mechanical'", "'Bob's'"); /* as careless programs write it */
    for (size_t i = 0; i < COUNT(units); i++) {
        edit_file(units[i > 0 ? i - 1 : 0], units[i]);
        mesh_file(job);
        assert_near(meshed_volume(0, -1), 6e-6, 1e-15);
        assert_near(meshed_area(0, "end"), 6e-4, 1e-15);
    }
}

static void a_spline_cylinder_is_recognised(void **state)
{
    (void)state;
    begin_file();
    stretch(gmshModelOccAddCylinder(0, 0, 0, 0, 0, 1, 0.5, -1, 2 * M_PI, &status), 2, 2, 3);
    end_file();
    assert_non_null(strstr(step_text, "B_SPLINE_SURFACE"));
    mesh_file(STEP("", ""));
    int curved = 0;
    for (index_t i = 0; i < mesh->facet_count; i++) {
        if (shape_form(shape, mesh->facet_surface[i]) == SHAPE_CURVED) {
            /* Far past the end, where only the true cylinder continues so. */
            struct shape_point found =
                shape_project(shape, mesh->facet_surface[i], (vec){{3, 4, 50}});
            assert_near(vec_distance(found.position, (vec){{0.6, 0.8, 50}}), 0, 1e-9);
            curved++;
        }
    }
    assert_in_range(curved, 32, mesh->facet_count - 28);
}

static void an_ellipsoid_has_its_true_normals(void **state)
{
    (void)state;
    begin_file();
    stretch(gmshModelOccAddSphere(0, 0, 0, 1, -1, -M_PI / 2, M_PI / 2, 2 * M_PI, &status), 1, 1.25,
            1.5);
    end_file();
    mesh_file(STEP("", ""));
    assert_near(meshed_volume(0, -1) / (2.5 * M_PI), 0.975, 0.025);
    for (index_t i = 0; i < 3 * mesh->facet_count; i++) {
        vec at = facet_point(i / 3, i % 3);
        vec normal = vec_unit((vec){{at.c[0], at.c[1] / 1.5625, at.c[2] / 2.25}});
        struct shape_point found =
            shape_project(shape, mesh->facet_surface[i / 3], vec_step(at, 0.01, normal));
        assert_near(vec_distance(found.position, at), 0, 1e-6);
        assert_near(vec_distance(found.normal, normal), 0, 1e-5);
    }
}

static void expect_refusal(const char *job, const char *text, const char *phrase)
{
    assert_false(try_mesh(job, text));
    assert_int_equal(failure.code, ERROR_INVALID_JOB);
    assert_non_null(strstr(failure.message, phrase));
}

static void a_file_must_give_one_solid(void **state)
{
    (void)state;
    begin_file();
    gmshModelOccAddBox(0, 0, 0, 1, 1, 1, -1, &status);
    gmshModelOccAddBox(5, 0, 0, 1, 2, 3, -1, &status);
    end_file();
    expect_refusal(STEP("", ""), step_text, "holds 2 solids");
    expect_refusal(STEP(",'solid':2", ""), step_text, "from 0 to 1");
    expect_refusal(STEP("", ""),
                   "ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n#1=A();\nENDSEC;\nEND-ISO-10303-21;\n",
                   "\"f\" is damaged");
    mesh_file(STEP(",'solid':1", ""));
    assert_near(meshed_volume(0, -1), 6, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(coordinates_are_the_files_own_numbers),
        cmocka_unit_test(a_spline_cylinder_is_recognised),
        cmocka_unit_test(an_ellipsoid_has_its_true_normals),
        cmocka_unit_test(a_file_must_give_one_solid),
    };
    int failed = cmocka_run_group_tests(tests, NULL, release_mesh);
    free(step_text);
    return failed;
}
