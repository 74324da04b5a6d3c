/* What becomes of any imported mesh, shown on inline ones. */
#include <stdio.h>
#include <stdlib.h>

#include "support/parsed.h"

#define MESH(nodes, cells, more) "'mesh':{'nodes':[" nodes "],'cells':[" cells "]" more "}"
#define CORNERS "[0,0],[1,0],[1,1],[0,1]"
#define TWO_CELLS(more) MESH(CORNERS, "[0,1,2],[0,2,3]", more)
#define AT "/bodies/0/geometry/mesh"

static void temperatures_follow_the_nodes_that_are_kept(void **state)
{
    (void)state;
    expect_job(parse(PLANE(MESH("[9,9,0],[2,0,0],[8,8,0],[0,0,0],[0,3,0]", "[1,3,4]", ""),
                           ",'temperature_change':{'nodal':[99,2,88,0,30]}", "")));
    const struct job_mesh *mesh = &parsed->bodies[0].geometry.mesh;
    assert_int_equal(mesh->node_count, 3);
    assert_near(body_volume(0), 3, 0);
    for (int i = 0; i < 3; i++) {
        assert_near(mesh->node_temperature[i], mesh->nodes[i].c[0] + 10 * mesh->nodes[i].c[1], 0);
    }
}

static void concave_and_collapsed_quadrilaterals_are_split(void **state)
{
    (void)state;
    const char *jobs[] = {
        PLANE(MESH("[0,0],[4,0],[1,1],[0,4]", "[0,1,2,3]", ""), "", ""),
        PLANE(MESH("[0,0],[4,0],[1,1],[0,4]", "[1,0,3,2]", ""), "", ""),
        PLANE(MESH("[0,0],[4,0],[0,2]", "[0,1,2,2]", ""), "", ""),
    };
    for (size_t i = 0; i < COUNT(jobs); i++) {
        expect_job(parse(jobs[i]));
        assert_near(body_volume(0), 4, 0);
    }
}

static void regions_and_boxes_select_by_position(void **state)
{
    (void)state;
    expect_job(parse(PLANE(
        TWO_CELLS(""),
        ",'regions':[{'material':'cold','geometry':{'circle':{'center':[0,1],'radius':0.5}}}],"
        "'boundaries':{'top':{'within':{'min':[0,1],'max':[1,1]}},"
        "'all':{'within':{'min':[0,0],'max':[1,1]}}}",
        "")));
    const int *materials = parsed->bodies[0].geometry.mesh.cell_material;
    assert_true(materials[0] == 0 && materials[1] == 1);
    assert_near(boundary_area(0, "top"), 1, 0);
    assert_near(boundary_area(0, "all"), 4, 0);
}

static void cells_that_meet_at_a_corner_are_parted(void **state)
{
    (void)state;
    expect_job(parse(PLANE(MESH("[0,0],[1,0],[0,1],[-1,0],[0,-1]", "[0,1,2],[0,3,4]",
                                ",'boundaries':{'axis':[[0,1],[3,0]]}"),
                           "", "")));
    assert_int_equal(parsed->bodies[0].geometry.mesh.node_count, 6);
    assert_near(boundary_area(0, "axis"), 2, 0);
    assert_true(has_warning("2 pieces") && has_warning("only at a corner"));
}

static void a_probe_just_off_the_facets_is_warned_of(void **state)
{
    (void)state;
    expect_job(parse(PLANE(TWO_CELLS(""), "", ",'probes':[{'name':'p','body':'b','at':[1,0.5]}]")));
    assert_int_equal(parsed->warning_count, 0);
    expect_job(
        parse(PLANE(TWO_CELLS(""), "", ",'probes':[{'name':'p','body':'b','at':[1.03,0.5]}]")));
    assert_true(has_warning("probe \"p\""));
}

static void each_of_many_probes_is_judged_alone(void **state)
{
    (void)state;
    parse(
        SOLID(MESH("[0,0,0],[1,0,0],[0,1,0],[0,0,1]", "[0,1,2,3]", ""), "",
              ",'probes':[{'name':'a','body':'b','at':[1,0,0]},"
              "{'name':'b','body':'b','at':[0.5,0.5,0.5]},{'name':'c','body':'b','at':[0,0,1]},"
              "{'name':'d','body':'b','at':[-7,0,0]},{'name':'e','body':'b','at':[0.2,0.3,0.1]}]"));
    expect_fault("/probes/1/at", "outside");
    expect_fault("/probes/3/at", "outside");
    assert_int_equal(report.fault_count, 2);
}

static void broken_meshes_are_refused(void **state)
{
    (void)state;
    static const struct fault_case cases[] = {
        {PLANE(MESH(CORNERS, "[1,2,4]", ""), "", ""), AT "/cells/0/2", "from 0 to 3"},
        {PLANE(MESH(CORNERS, "[1,2]", ""), "", ""), AT "/cells/0", "3 or 4 node"},
        {PLANE(MESH(CORNERS, "[0,1,2],[0,1,1]", ""), "", ""), AT "/cells", "element 1 is flat"},
        {PLANE(MESH(CORNERS, "[0,1,3,2]", ""), "", ""), AT "/cells", "twisted"},
        {PLANE(MESH(CORNERS, "[0,1,2],[0,1,3]", ""), "", ""), AT "/cells", "overlaps element"},
        {PLANE(MESH(CORNERS, "[0,1,2],[2,1,0]", ""), "", ""), AT "/cells", "overlaps element"},
        {PLANE(MESH("[0,0,0],[1,0,0],[0,1,1]", "[0,1,2]", ""), "", ""), AT "/cells", "xy plane"},
        {PLANE(TWO_CELLS(",'boundaries':{'e':[[0,1],[0,2]]}"), "", ""), AT "/boundaries/e/1",
         "between two cells"},
        {PLANE(TWO_CELLS(",'boundaries':{'e':[[1,3]]}"), "", ""), AT "/boundaries/e/0",
         "not a side"},
        {PLANE(TWO_CELLS(""), ",'temperature_change':{'nodal':[1,2]}", ""),
         "/bodies/0/temperature_change/nodal", "2 values for 4 nodes"},
        {PLANE(TWO_CELLS(""), ",'boundaries':{'e':{'within':{'min':[0,0],'max':[0.5,0]}}}", ""),
         "/bodies/0/boundaries/e/within", "spans [0, 0] to [1, 1]"},
        {PLANE(TWO_CELLS(""),
               ",'regions':[{'material':'m','geometry':{'circle':{'center':[0,0],'radius':0.1}}}]",
               ""),
         "/bodies/0/regions/0", "no cell"},
        {PLANE(TWO_CELLS(""), "", ",'probes':[{'name':'p','body':'b','at':[1.2,0.5]}]"),
         "/probes/0/at", "outside"},
        {PLANE(TWO_CELLS(""), "", ",'method':{'adaptation':'remesh'}"), "/method/adaptation",
         "use \"bisect\""},
    };
    expect_sole_faults(cases, COUNT(cases));
}

enum {
    SIDE = 4, /* nodes */
    GRID_NODES = SIDE * SIDE * SIDE,
};

/* A cube's hexahedra, with the inner nodes shaken and all numbered at random. */
struct grid {
    int number[GRID_NODES];
    vec position[GRID_NODES]; /* by number */
};

static void shuffle_grid(struct grid *grid, double shake)
{
    for (int i = 0; i < GRID_NODES; i++) {
        int other = (int)(random_unit() * (i + 1));
        grid->number[i] = other < i ? grid->number[other] : i;
        grid->number[other] = i;
    }
    for (int i = 0; i < GRID_NODES; i++) {
        int at[3] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
        for (int k = 0; k < 3; k++) {
            bool is_free = at[k] > 0 && at[k] < SIDE - 1;
            grid->position[grid->number[i]].c[k] =
                at[k] + is_free * shake * (2 * random_unit() - 1);
        }
    }
}

static void write_nodes_of(FILE *stream, const struct grid *grid, int first, const char *corners)
{
    fputs("[", stream);
    for (const char *corner = corners; *corner; corner++) {
        int bits = *corner - '0';
        int node = first + (bits & 1) + SIDE * (bits >> 1 & 1) + SIDE * SIDE * (bits >> 2);
        fprintf(stream, "%d,", grid->number[node]);
    }
    fputs("],", stream);
}

/* Columns are hexahedra either way up, pairs of prisms, or prisms written as collapsed hexahedra.
 */
static bool parse_grid(const struct grid *grid)
{
    static const char *const columns[][2] = {
        {"01324576", NULL}, {"45760132", NULL}, {"013457", "032476"}, {"01334577", "03224766"}};
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    fputs("{'model':'3d'," MATERIALS ",'bodies':[{'name':'b','material':'m','boundaries':{'all':"
          "{'within':{'min':[0,0,0],'max':[3,3,3]}}},'temperature_change':{'nodal':[",
          stream);
    for (int i = 0; i < GRID_NODES; i++) {
        fprintf(stream, "%.17g,", grid->position[i].c[0]);
    }
    fputs("]},'geometry':{'mesh':{'nodes':[", stream);
    for (int i = 0; i < GRID_NODES; i++) {
        const double *x = grid->position[i].c;
        fprintf(stream, "[%.17g,%.17g,%.17g],", x[0], x[1], x[2]);
    }
    fputs("],'cells':[", stream);
    for (int i = 0; i < GRID_NODES - SIDE * SIDE; i++) {
        int x = i % SIDE;
        int y = i / SIDE % SIDE;
        const char *const *cells = columns[(x + 3 * y) % 4];
        for (int k = 0; k < 2 && cells[k] && x < SIDE - 1 && y < SIDE - 1; k++) {
            write_nodes_of(stream, grid, i, cells[k]);
        }
    }
    fputs("],'boundaries':{'front':[", stream);
    for (int i = 0; i < (SIDE - 1) * (SIDE - 1); i++) {
        write_nodes_of(stream, grid, i % (SIDE - 1) + SIDE * SIDE * (i / (SIDE - 1)), "0154");
    }
    fputs("]}}}}]}", stream);
    fclose(stream);
    bool accepted = parse(text);
    free(text);
    return accepted;
}

/* Any face left unmatched inside would add to the area of the outside. */
static void solids_are_split_conformingly_in_any_numbering(void **state)
{
    (void)state;
    int centres = 0;
    for (int trial = 0; trial < 100; trial++) {
        struct grid grid;
        shuffle_grid(&grid, trial < 20 ? 0 : 0.25);
        const struct job_mesh *mesh = &expect_job(parse_grid(&grid))->bodies[0].geometry.mesh;
        assert_near(body_volume(0), 27, 1e-12);
        assert_near(boundary_area(0, "all"), 54, 1e-12);
        assert_near(boundary_area(0, "front"), 9, 1e-12);
        assert_int_equal(parsed->warning_count, 0);
        for (index_t i = 0; i < mesh->node_count; i++) {
            assert_near(mesh->node_temperature[i], mesh->nodes[i].c[0], 1e-14);
        }
        centres += mesh->node_count - GRID_NODES;
    }
    assert_true(centres > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(temperatures_follow_the_nodes_that_are_kept),
        cmocka_unit_test(concave_and_collapsed_quadrilaterals_are_split),
        cmocka_unit_test(regions_and_boxes_select_by_position),
        cmocka_unit_test(cells_that_meet_at_a_corner_are_parted),
        cmocka_unit_test(a_probe_just_off_the_facets_is_warned_of),
        cmocka_unit_test(each_of_many_probes_is_judged_alone),
        cmocka_unit_test(broken_meshes_are_refused),
        cmocka_unit_test(solids_are_split_conformingly_in_any_numbering),
    };
    return cmocka_run_group_tests(tests, NULL, release_parse);
}
