/* Higher-order elements. One whose corners' map is affine reproduces any quadratic map, so under
 * such a map the bend of every edge is known, be it the element's own or made by cutting it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/exported.h"

static int bent_axis;

/* Of the two other coordinates, so that it can be read from a bent mesh. */
static double lift(vec at)
{
    double u = at.c[(bent_axis + 1) % 3];
    double v = at.c[(bent_axis + 2) % 3];
    return 0.01 * u * u + 0.007 * u * v + 0.02 * v * v;
}

static vec bend(vec at)
{
    at.c[bent_axis] += lift(at);
    return at;
}

static const struct job_mesh *read_export(int dim, const char *extension)
{
    size_t size = 0;
    char *bytes = export_mesh(extension, 4.1, false, &size);
    bool accepted = parse_with_file(dim == 2 ? PLANE(FILE_MESH, "", "") : SOLID(FILE_MESH, "", ""),
                                    bytes, size);
    free(bytes);
    return &expect_job(accepted)->bodies[0].geometry.mesh;
}

static void expect_quadratic_bends(const struct job_mesh *mesh, int dim)
{
    int count = simplex_edge_count(dim);
    assert_non_null(mesh->bends);
    for (index_t i = 0; i < mesh->cell_count * count; i++) {
        const index_t *cell = mesh->cells + i / count * (dim + 1);
        vec a = mesh->nodes[cell[SIMPLEX_EDGES[i % count][0]]];
        vec b = mesh->nodes[cell[SIMPLEX_EDGES[i % count][1]]];
        vec exact = vec_scale(-lift(vec_sub(a, b)) / 4, vec_axis(bent_axis));
        assert_near(vec_distance(mesh->bends[i], exact), 0, 1e-9);
    }
}

static void every_kind_follows_a_quadratic_map(void **state)
{
    (void)state;
    for (int form = 0; form < 16; form++) {
        int dim = 2 + form % 2;
        bool is_inp = form / 2 % 4 == 3;
        int order = form / 2 % 4 == 2 ? 3 : 2;
        bent_axis = form / 2 % dim;
        set_option("Mesh.SecondOrderIncomplete", form >= 8);
        if (order == 3 && form >= 8) {
            continue;
        }
        /* Gmsh 4.8 leaves pyramids out of an .inp. */
        mesh_model(dim == 2 ? PLATE
                   : is_inp ? TOWER("Layers{1}; Recombine;")
                            : TOWER(""),
                   dim, order);
        move_nodes(bend);
        expect_quadratic_bends(read_export(dim, is_inp ? "inp" : "msh"), dim);
        assert_int_equal(has_warning("third-order"), order == 3);
    }
    set_option("Mesh.SecondOrderIncomplete", 0);
}

/* One element, whose corners are the digits of `corners` and whose further nodes are the middles of
 * the pairs in `edges`. */
static const struct job_mesh *read_element(const char *type, const vec *points, const char *corners,
                                           const char *edges)
{
    char nodes[4096] = "*NODE\n";
    char element[256] = "1";
    size_t count = strlen(corners);
    for (size_t i = 0; i < count + (strlen(edges) + 1) / 3; i++) {
        const char *edge =
            i < count ? (char[]){(char)('0' + i), (char)('0' + i)} : edges + 3 * (i - count);
        int a = corners[edge[0] - '0'] - '0';
        int b = corners[edge[1] - '0'] - '0';
        int label = a < b ? 10 * a + b : 10 * b + a;
        vec at = bend(vec_scale(0.5, vec_add(points[a], points[b])));
        char start[16];
        (void)snprintf(start, sizeof start, "\n%d,", label);
        if (!strstr(nodes, start)) {
            (void)snprintf(strchr(nodes, 0), 100, "%d,%.17g,%.17g,%.17g\n", label, at.c[0], at.c[1],
                           at.c[2]);
        }
        (void)snprintf(strchr(element, 0), 8, ",%d", label);
    }
    (void)snprintf(strchr(nodes, 0), 300, "*ELEMENT,TYPE=%s\n%s\n", type, element);
    return &expect_job(parse_with_file(SOLID(FILE_MESH, "", ""), nodes, strlen(nodes)))
                ->bodies[0]
                .geometry.mesh;
}

#define HEXAHEDRON_EDGES "01 12 23 30 45 56 67 74 04 15 26 37"

static void pyramids_and_collapsed_hexahedra_in_a_deck(void **state)
{
    (void)state;
    const vec cube[] = {{{0, 0, 0}}, {{1, 0, 0}}, {{1, 1, 0}}, {{0, 1, 0}},
                        {{0, 0, 1}}, {{1, 0, 1}}, {{1, 1, 1}}, {{0, 1, 1}}};
    for (bent_axis = 0; bent_axis < 3; bent_axis++) {
        expect_quadratic_bends(read_element("C3D13", cube, "01234", "01 12 23 30 04 14 24 34"), 3);
        expect_quadratic_bends(read_element("C3D20", cube, "01224566", HEXAHEDRON_EDGES), 3);
        expect_quadratic_bends(read_element("C3D20", cube, "01234444", HEXAHEDRON_EDGES), 3);
        expect_quadratic_bends(read_element("C3D20", cube, "01224444", HEXAHEDRON_EDGES), 3);
    }
}

/* One corner of a cube is drawn out so far that the opposite one cannot see all its faces. */
static vec drawn_out(vec at)
{
    at.c[1] *= 1 + 2 * at.c[0] * at.c[2];
    return at;
}

static void a_centre_node_and_its_edges_follow_the_map(void **state)
{
    (void)state;
    vec places[9] = {[8] = {{0.5, 0.5, 0.5}}};
    vec corners[8];
    for (int i = 0; i < 8; i++) {
        places[i] = (vec){{i % 4 == 1 || i % 4 == 2, i % 4 >= 2, i >= 4}};
        corners[i] = drawn_out(places[i]);
    }
    bent_axis = 1;
    const struct job_mesh *mesh = read_element("C3D20", corners, "01234567", HEXAHEDRON_EDGES);
    assert_int_equal(mesh->node_count, 9);
    assert_near(vec_distance(mesh->nodes[8], bend(drawn_out(places[8]))), 0, 1e-14);
    for (index_t i = 0; i < 6 * mesh->cell_count; i++) {
        index_t a = mesh->cells[i / 6 * 4 + SIMPLEX_EDGES[i % 6][0]];
        index_t b = mesh->cells[i / 6 * 4 + SIMPLEX_EDGES[i % 6][1]];
        vec middle = vec_step(mesh->bends[i], 0.5, vec_add(mesh->nodes[a], mesh->nodes[b]));
        vec exact = bend(drawn_out(vec_scale(0.5, vec_add(places[a], places[b]))));
        assert_near(vec_distance(middle, exact), 0, 1e-14);
    }
}

static vec turn(vec at)
{
    return (vec){
        {0.8 * at.c[0] - 0.6 * at.c[1] + M_PI, 0.6 * at.c[0] + 0.8 * at.c[1], at.c[2] / 7}};
}

static vec single_precision(vec at)
{
    return (vec){{(float)at.c[0], (float)at.c[1], (float)at.c[2]}};
}

static vec four_decimals(vec at)
{
    for (int i = 0; i < 3; i++) {
        at.c[i] = round(1e4 * at.c[i]) / 1e4;
    }
    return at;
}

/* Its quadrilaterals are no parallelograms, so their own maps would bend their diagonals. */
#define WEDGE                                                                                      \
    "Point(1)={0,0,0,1}; Point(2)={4,0,0,1}; Point(3)={1,3,0,1}; Point(4)={0,2,0,1};"              \
    "Line(1)={1,2}; Line(2)={2,3}; Line(3)={3,4}; Line(4)={4,1}; Curve Loop(1)={1:4};"             \
    "Plane Surface(1)={1}; Recombine Surface{1};"

static void rounding_bends_no_flat_side(void **state)
{
    (void)state;
    vec (*const roundings[])(vec) = {turn, six_digits, single_precision, four_decimals};
    for (size_t i = 0; i < 2 * COUNT(roundings); i++) {
        int dim = 2 + (int)(i % 2);
        mesh_model(dim == 2 ? WEDGE : WEDGE "Extrude{0,0,1}{Surface{1}; Layers{2}; Recombine;}",
                   dim, 2);
        move_nodes(turn);
        move_nodes(roundings[i / 2]);
        assert_null(read_export(dim, "msh")->bends);
    }
}

#define SECTOR(middle, probe)                                                                      \
    parse_with_file(PLANE(FILE_MESH, "", ",'probes':[{'name':'p','body':'b','at':[" probe "]}]"),  \
                    SECTOR_DECK(middle), sizeof SECTOR_DECK(middle) - 1)
#define SECTOR_DECK(middle)                                                                        \
    "*NODE\n1,0,0\n2,4,0\n3,0,4\n4,1,0\n5," middle "\n6,0,2\n*ELEMENT,TYPE=CPS6\n1,1,2,3,4,5,6\n"

static void probes_are_placed_in_the_curved_cell(void **state)
{
    (void)state;
    /* A quarter of the way along the parabola. */
    expect_job(SECTOR("3,3", "3.75,1.75"));
    assert_int_equal(parsed->warning_count, 0);
    assert_false(SECTOR("3,3", "3.5,3.5"));
    assert_false(SECTOR("1.5,1.5", "2,2"));
    expect_fault("/probes/0/at", "outside body");
}

static void a_shifted_node_is_straight_and_a_stray_one_is_refused(void **state)
{
    (void)state;
    assert_null(expect_job(SECTOR("2,2", "1,1"))->bodies[0].geometry.mesh.bends);
    SECTOR("9,9", "1,1");
    expect_fault("/bodies/0/geometry/mesh/file", "line 9: element 1 has a mid-side node far");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_follows_a_quadratic_map),
        cmocka_unit_test(pyramids_and_collapsed_hexahedra_in_a_deck),
        cmocka_unit_test(a_centre_node_and_its_edges_follow_the_map),
        cmocka_unit_test(rounding_bends_no_flat_side),
        cmocka_unit_test(probes_are_placed_in_the_curved_cell),
        cmocka_unit_test(a_shifted_node_is_straight_and_a_stray_one_is_refused),
    };
    return cmocka_run_group_tests(tests, start_gmsh, stop_gmsh);
}
