/* Bodies that meet: matching facets across contacts, and overlaps without one. */
#include <string.h>

#include "geometry/collision.h"
#include "support/meshed.h"

#define PLATE "'box':{'min':[0,0,-3],'max':[10,10,0]}"
#define RING                                                                                       \
    "'circle':{'center':[0,0],'radius':3},'holes':[{'name':'bore','circle':{'center':[0,0],'"      \
    "radius':1}}]"
#define LUG                                                                                        \
    "'extrude':{'outline':[{'at':[-2,-2]},{'at':[2,-2]},{'at':[2,2]},{'at':[-2,2]}],'holes':[{'"   \
    "name':'bore','circle':{'center':[0,0],'radius':1}}],'from':0,'to':2}"

/* Whether each node of one facet faces one of the other along the normal, at exactly this gap. */
static bool facets_match(index_t a, index_t b, double gap)
{
    for (int i = 0; i < mesh->dim; i++) {
        vec at = facet_point(a, i);
        vec facing = vec_step(at, gap, shape_project(shape, mesh->facet_surface[a], at).normal);
        bool found = false;
        for (int k = 0; k < mesh->dim; k++) {
            found = found || vec_distance(facing, facet_point(b, k)) <= (gap == 0 ? 0 : 1e-12);
        }
        if (!found) {
            return false;
        }
    }
    return true;
}

static double matched_area(const char *first, const char *second, double gap)
{
    double sum = 0;
    for (index_t a = 0; a < mesh->facet_count; a++) {
        for (index_t b = 0; b < mesh->facet_count && facet_is_in(a, 0, first); b++) {
            sum += facet_is_in(b, 1, second) && facets_match(a, b, gap) ? facet_area(a) : 0;
        }
    }
    return sum;
}

static double finer_second_body(void *context, int body, vec at)
{
    (void)at;
    return *(const double *)context * (body == 1 ? 1 : 3);
}

struct match_case {
    const char *job;
    const char *sides[2];
    double gap;
    double area; /* of the overlap; 0 if it is all of the first side, -1 if all of the second */
};

#define MATCH(model, a, b, first, second, gap, area)                                               \
    {                                                                                              \
        PAIR(model, a, b, CONTACT(first, second, "")), {first, second}, gap, area                  \
    }

static void check_matches(const struct match_case *cases, size_t count)
{
    for (const struct match_case *c = cases; c < cases + count; c++) {
        first_mesh(c->job);
        for (int pass = 0; pass < 2; pass++) {
            double area = c->area > 0 ? c->area : meshed_area(c->area < 0, c->sides[c->area < 0]);
            assert_near(matched_area(c->sides[0], c->sides[1], c->gap) / area, 1, 1e-12);
            if (pass == 0) {
                remesh(finer_second_body, &(double){0.9});
            }
        }
    }
}

static void edges_match(void **state)
{
    (void)state;
    const struct match_case cases[] = {
        MATCH("plane_strain", SQUARE, "'rectangle':{'min':[3.3,10],'max':[7,12]}", "top", "bottom",
              0, 3.7),
        MATCH("plane_strain", SQUARE, "'rectangle':{'min':[6,10.01],'max':[13,12]}", "top",
              "bottom", 0.01, 4),
        MATCH("plane_strain", "'outline':[{'at':[0,0]},{'at':[8,0],'edge':'slope'},{'at':[0,6]}]",
              "'outline':[{'at':[6,1.5]},{'at':[9,9]},{'at':[2,4.5],'edge':'slope'}]", "slope",
              "slope", 0, 5),
        MATCH("plane_strain", RING, "'circle':{'center':[0,0],'radius':1}", "bore", "rim", 0, 0),
        MATCH("plane_strain", RING, "'circle':{'center':[0,0],'radius':1.002}", "bore", "rim",
              -0.002, 0),
        MATCH("plane_strain", RING,
              "'outline':[{'at':[0,0]},{'at':[0.6,-0.8],'edge':'shoe','through':[1,0]},{'at':[-0.6,"
              "0.8]}]",
              "bore", "shoe", 0, -1),
    };
    check_matches(cases, COUNT(cases));
}

static void faces_match(void **state)
{
    (void)state;
    const struct match_case cases[] = {
        MATCH("3d", PLATE, "'box':{'min':[6,7,0.01],'max':[12,12,3]}", "zmax", "zmin", 0.01, 12),
        MATCH("3d", PLATE, "'cylinder':{'base':[4,5,0],'axis':[0,0,3],'radius':2}", "zmax", "base",
              0, -1),
        MATCH("3d", LUG, "'cylinder':{'base':[0,0,-1],'axis':[0,0,4],'radius':1}", "bore", "side",
              0, 0),
        MATCH("3d",
              "'revolve':{'outline':[{'at':[1,0]},{'at':[2,0]},{'at':[2,2]},{'at':[1,2],'edge':'"
              "bore'}],'degrees':360}",
              "'cylinder':{'base':[0,-1,0],'axis':[0,4,0],'radius':1.002}", "bore", "side", -0.002,
              0),
        MATCH("3d",
              "'revolve':{'outline':[{'at':[0,-2]},{'at':[2,-2]},{'at':[2,-0.6]},{'at':[0.8,-0.6],'"
              "edge':'cup','through':[0.6,-0.8]},{'at':[0,-1]}],'degrees':360}",
              "'sphere':{'center':[0,0,0],'radius':1}", "cup", "surface", 0, 0),
    };
    check_matches(cases, COUNT(cases));
}

static int nodes_at(vec point)
{
    int count = 0;
    for (index_t i = 0; i < mesh->node_count; i++) {
        count += vec_distance(mesh->nodes[i], point) == 0;
    }
    return count;
}

#define STAMP "'rectangle':{'min':[3.3,10],'max':[7,12]}"

static void independent_meshes_share_only_the_ends(void **state)
{
    (void)state;
    first_mesh(
        PAIR("plane_strain", SQUARE, STAMP, CONTACT("top", "bottom", ",'meshes':'independent'")));
    assert_int_equal(nodes_at((vec){{3.3, 10}}), 2);
    assert_true(matched_area("top", "bottom", 0) == 0);
}

static double smallest_facet(void)
{
    double least = INFINITY;
    for (index_t i = 0; i < mesh->facet_count; i++) {
        least = fmin(least, facet_area(i));
    }
    return least;
}

static void rounded_coordinates_leave_no_slivers(void **state)
{
    (void)state;
    first_mesh(PAIR("3d", PLATE, "'box':{'min':[0.000004,2,0],'max':[10.000001,9.999997,3]}",
                    CONTACT("zmax", "zmin", "")));
    assert_true(smallest_facet() > 0.1);
    assert_true(matched_area("zmax", "zmin", 0) > 40);
}

static void bodies_without_a_contact_leave_no_mark(void **state)
{
    (void)state;
    first_mesh(PAIR("plane_strain", SQUARE, STAMP, ""));
    assert_int_equal(nodes_at((vec){{3.3, 10}}), 1);
    first_mesh(PAIR("3d", PLATE, "'box':{'min':[6.1,7,-1],'max':[12,12,3]}", ""));
    assert_near(meshed_volume(0, -1), 300, 1e-10);
    assert_near(meshed_volume(1, -1), 118, 1e-10);
}

static void overlaps_need_a_contact(void **state)
{
    (void)state;
    const struct {
        const char *job;
        bool overlaps;
    } cases[] = {
        {PAIR("plane_strain", SQUARE, STAMP, ""), false},
        {PAIR("plane_strain", RING, "'circle':{'center':[0,0],'radius':1}", ""), false},
        {PAIR("3d", LUG, "'cylinder':{'base':[0,0,-1],'axis':[0,0,4],'radius':1}", ""), false},
        {PAIR("plane_strain", SQUARE, "'rectangle':{'min':[0,9.99],'max':[10,12]}",
              CONTACT("top", "bottom", "")),
         false},
        {PAIR("plane_strain", SQUARE, "'rectangle':{'min':[0,9.99],'max':[10,12]}", ""), true},
        {PAIR("plane_strain", SQUARE, SQUARE, ""), true},
        {PAIR("plane_strain", SQUARE, "'circle':{'center':[5,5],'radius':0.01}", ""), true},
        {PAIR("3d", PLATE, "'box':{'min':[0,0,-0.01],'max':[10,10,3]}", ""), true},
        {PAIR("3d", LUG, "'cylinder':{'base':[0,0,-1],'axis':[0,0,4],'radius':1.2}", ""), true},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        first_mesh(cases[i].job);
        assert_int_equal(!collision_check(parsed, shape, mesh, &failure), cases[i].overlaps);
        if (cases[i].overlaps) {
            assert_int_equal(failure.code, ERROR_INVALID_JOB);
            assert_non_null(strstr(failure.message, "\"a\" and \"b\" overlap"));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_match),
        cmocka_unit_test(faces_match),
        cmocka_unit_test(independent_meshes_share_only_the_ends),
        cmocka_unit_test(rounded_coordinates_leave_no_slivers),
        cmocka_unit_test(bodies_without_a_contact_leave_no_mark),
        cmocka_unit_test(overlaps_need_a_contact),
    };
    return cmocka_run_group_tests(tests, NULL, release_mesh);
}
