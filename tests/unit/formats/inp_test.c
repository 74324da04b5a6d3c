/* Abaqus and CalculiX files as their tools write them. */
#include <stdio.h>
#include <string.h>

#include "support/parsed.h"
#include "json/encoding.h"

#define FILE_MESH "'mesh':{'file':'f'}"
#define FLAT PLANE(FILE_MESH, "", "")
#define NODES "*NODE\n1,0,0\n2,2,0\n3,2,1\n4,0,1\n"
#define QUAD NODES "*ELEMENT,TYPE=CPS4,ELSET=e\n1,1,2,3,4\n"

static bool parse_inp(const char *job, const char *text)
{
    return parse_with_file(job, text, strlen(text));
}

static void assert_spans(int body, const char *name, vec min, vec max)
{
    struct box bounds = boundary_bounds(body, name);
    assert_near(vec_distance(bounds.min, min) + vec_distance(bounds.max, max), 0, 1e-14);
}

static void loose_syntax(void **state)
{
    (void)state;
    expect_job(
        parse_inp(PLANE(FILE_MESH, "", ",'loads':[{'on':'b.right SIDE','pressure':1}]"),
                  "** \x8F\x6F\x97\xCD\r\n*Heading\r\n a, b\r\n"
                  "*element, type = cpe8r,\r\n  elset = Sheet\r\n"
                  " 70, 10, 20, 30,\r\n** between\r\n 40, 1, 2, 3, 4,\r\n"
                  "*Node, nset=All,\r\n 10, , 0.\r\n 20, 2.D0, 0., 0.,\r\n\r\n"
                  " 30, 2, 1\r\n\t40,\t0, 1\r\n1,1,0\r\n2,2,.5\r\n3,1,1\r\n4,0,.5\r\n99,7,7\r\n"
                  "*Nset, nset=\"Right side\", GENERATE\r\n 20, 39\r\n"
                  "*NSET,NSET=low,GENERATE\r\n10,999999999999,1000000000\r\n20,20\r\n"
                  "*NSET,NSET=both\r\nLOW, \"right side\",\r\n"
                  "*MATERIAL,NAME=s\r\n*ELASTIC\r\n1,.3\r\n*Node Print\r\nU\r\n*Elastic\r\n"));
    assert_near(body_volume(0), 2, 0);
    assert_near(boundary_area(0, "Right side"), 1, 0);
    assert_near(boundary_area(0, "low"), 2, 0);
    assert_near(boundary_area(0, "both"), 3, 0);
    assert_true(has_warning("skipped *MATERIAL, *ELASTIC, *NODEPRINT, because"));
    assert_int_equal(parsed->warning_count, 1);
}

/* The faces of each solid, S1 first, as the box that each spans. */
static void surfaces_have_abaqus_face_numbers(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"C3D8\n1,1,2,3,4,5,6,7,8", "000110 001111 000101 100111 010111 000011"},
        {"C3D6\n1,1,2,3,5,6,7", "000110 001111 000101 100111 000111"},
        {"C3D4\n1,1,2,3,7", "000110 000111 100111 000111"},
        {"C3D4\n1,1,2,4,5", "000110 000101 000111 000011"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        for (size_t face = 0; 7 * face < strlen(cases[i][1]); face++) {
            char text[400];
            snprintf(text, sizeof text,
                     "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n"
                     "8,0,1,1\n*ELEMENT,TYPE=%s\n*SURFACE,NAME=s\n1,S%zu\n",
                     cases[i][0], face + 1);
            expect_job(parse_inp(SOLID(FILE_MESH, "", ""), text));
            const char *box = cases[i][1] + 7 * face;
            assert_spans(0, "s", (vec){{box[0] - '0', box[1] - '0', box[2] - '0'}},
                         (vec){{box[3] - '0', box[4] - '0', box[5] - '0'}});
        }
    }
}

static void edges_of_plane_elements_and_shells(void **state)
{
    (void)state;
    const char *texts[] = {
        QUAD "*SURFACE,NAME=s\ne,S2\n",
        QUAD "*SURFACE,NAME=s,TYPE=NODE\n2\n3,1.\n*NSET,NSET=s\n1,2\n",
        NODES "*ELEMENT,TYPE=S4R\n1,1,2,3,4\n*SURFACE,NAME=s\n1,E2\n",
        NODES "*ELEMENT,TYPE=S4\n1,1,2,3,4\n*SURFACE,NAME=s\n1,S4\n",
        QUAD "*NODE\n5,2,.5\n*ELEMENT,TYPE=B32,ELSET=s\n2,2,5,3\n",
        QUAD "*NODE\n5,2,.5\n*ELEMENT,TYPE=T2D3,ELSET=s\n2,2,3,5\n*NSET,NSET=s\n1,2,3\n",
    };
    for (size_t i = 0; i < COUNT(texts); i++) {
        expect_job(parse_inp(FLAT, texts[i]));
        assert_spans(0, "s", (vec){{2, 0}}, (vec){{2, 1}});
    }
    expect_job(parse_inp(FLAT, QUAD "*SURFACE,NAME=free\ne,\n"));
    assert_near(boundary_area(0, "free"), 6, 0);
}

static void instances_are_moved_and_then_turned(void **state)
{
    (void)state;
    const char *text =
        "*Part, name=P\n" QUAD "*Nset, nset=foot\n1,2\n*End Part\n*Part, name=Empty\n*End Part\n"
        "*Assembly, name=A\n*Instance, name=P-1, part=P\n*End Instance\n"
        "*Instance, name=P-2, part=p\n10,0,0\n10,1,0, 10,1,1, 90\n*End Instance\n"
        "*Instance, name=Own, part=Empty\n0,5,0\n" QUAD "*Nset,nset=only\n3,4\n*End Instance\n"
        "*Elset, elset=_s, internal, instance=P-2\n1,\n*Surface, type=ELEMENT, name=tip\n_s, S2\n"
        "*Nset, nset=mixed\nP-1.3, P-1.4, P-2.foot\n*End Assembly\n";
    expect_job(parse_inp(FLAT, text));
    assert_near(body_volume(0), 6, 0);
    assert_spans(0, "P-1.foot", (vec){{0, 0}}, (vec){{2, 0}});
    assert_spans(0, "P-2.foot", (vec){{11, 1}}, (vec){{11, 3}});
    assert_spans(0, "tip", (vec){{10, 3}}, (vec){{11, 3}});
    assert_spans(0, "only", (vec){{0, 6}}, (vec){{2, 6}});
    assert_near(boundary_area(0, "mixed"), 4, 0);
    assert_near(boundary_area(0, "foot"), -1, 0);
    assert_true(has_warning("3 pieces"));

    expect_job(parse_inp(PLANE("'mesh':{'file':'f','group':'p-2'}", "", ""), text));
    assert_near(body_volume(0), 2, 0);
    assert_near(boundary_area(0, "mixed"), 2, 0);
    assert_int_equal(parsed->warning_count, 0);
}

static void a_local_system_places_the_nodes_after_it(void **state)
{
    (void)state;
    expect_job(parse_inp(FLAT, "*SYSTEM\n5,0,0, 5,1,0\n4,0,0\n" QUAD "*NSET,NSET=foot\n1,2\n"
                               "*SYSTEM\n*NODE\n5,6,0\n*ELEMENT,TYPE=CPS3\n2,1,5,2\n"
                               "*NSET,NSET=slope\n5,2\n*NSET,NSET=far\n3,4\n"));
    assert_spans(0, "far", (vec){{4, 0}}, (vec){{4, 2}});
    assert_spans(0, "slope", (vec){{5, 0}}, (vec){{6, 2}});
}

static void temperatures_are_in_the_order_written(void **state)
{
    (void)state;
    expect_job(parse_inp(PLANE(FILE_MESH, ",'temperature_change':{'nodal':[30,99,0,2]}", ""),
                         "*NODE\n9,0,3\n5,7,7\n1,0,0\n4,2,0\n*ELEMENT,TYPE=CPS3\n1,1,4,9\n"));
    const struct job_mesh *mesh = &parsed->bodies[0].geometry.mesh;
    for (int i = 0; i < 3; i++) {
        assert_near(mesh->node_temperature[i], mesh->nodes[i].c[0] + 10 * mesh->nodes[i].c[1], 0);
    }
}

static void includes_come_only_from_the_job(void **state)
{
    (void)state;
    const char *job = PLANE(FILE_MESH, "",
                            ",'files':{'n':{'text':'2,2,0\\n3,2,1'},'e':{'text':'1,1,2,3,4'},"
                            "'bad':{'text':'*NODE\\n1,x,0'}}");
    expect_job(parse_inp(job, "*NODE\n1,0,0\n*INCLUDE,INPUT=n\n4,0,1\n*ELEMENT,TYPE=CPS4,INPUT=e"));
    assert_near(body_volume(0), 2, 0);
    static const char *const cases[][2] = {
        {"*INCLUDE,INPUT=" SEEDS "/inp/flat.inp", "is not in the job's \"files\""},
        {"*INCLUDE,INPUT=f", "includes itself"},
        {"*INCLUDE,INPUT=bad", "line 2 of bad: expected a number"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        parse_inp(job, cases[i][0]);
        expect_fault("/bodies/0/geometry/mesh/file", cases[i][1]);
    }
}

static void sets_of_sets_do_not_swell(void **state)
{
    (void)state;
    char text[4000] = QUAD "*NSET,NSET=s\n1,2\n";
    for (int i = 0; i < 100; i++) {
        job_text_append(text, sizeof text, "*NSET,NSET=s\ns,s,s\n");
    }
    expect_job(parse_inp(FLAT, text));
    assert_near(boundary_area(0, "s"), 2, 0);
}

static void members_that_do_not_exist_are_warned_of(void **state)
{
    (void)state;
    expect_job(parse_inp(FLAT, QUAD "*ELEMENT,TYPE=MASS\n7,1\n*ELSET,ELSET=s\n1,7,8\n"));
    assert_true(has_warning("*ELEMENT of type MASS") && has_warning("2 nodes or elements"));
    assert_true(has_warning("line 11"));
}

static void a_broken_file_gets_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"*NODE\r1 0 0\r", "line 2: expected a node number and a comma"},
        {NODES "2,5,5\n", "line 6: a node numbered 2 is already defined"},
        {NODES "*ELEMENT\n", "line 6: *ELEMENT needs TYPE"},
        {NODES "*ELEMENT,TYPE=CPS3\n1,1,2,9\n", "line 7: the element uses node 9"},
        {NODES "*ELEMENT,TYPE=CPS3\n1,1,2\n2,1,2,3\n", "line 7: the element has 2 nodes"},
        {NODES "*ELEMENT,TYPE=CAX4\n", "line 6: CAX4 is axisymmetric"},
        {NODES "*ELEMENT,TYPE=C3D4\n1,1,2,3,4\n", "line 7: element 1 is a solid"},
        {QUAD "*ELSET,ELSET=s\nlater\n", "line 9: \"later\" is neither"},
        {QUAD "*NSET,NSET=s,GENERATE\n4,1\n", "line 9: GENERATE needs"},
        {QUAD "*SURFACE,NAME=s\n1,S5\n", "line 9: element 1 has no face \"S5\""},
        {QUAD "*ELGEN\n1,5\n", "line 8: *ELGEN is not supported"},
        {QUAD "*NSET,NSET=s,INSTANCE=i\n", "line 8: no *INSTANCE is named \"i\""},
        {"*PART,NAME=p\n" QUAD, "line 1: this *PART is never closed"},
        {"*INSTANCE,NAME=i,PART=p\n*END INSTANCE\n", "line 1: no *PART is named \"p\""},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        parse_inp(FLAT, cases[i][0]);
        expect_fault("/bodies/0/geometry/mesh/file", cases[i][1]);
    }
}

/* CalculiX 2.20 solves each of these. */
static void what_calculix_forgives(void **state)
{
    (void)state;
    static const char *const decks[][2] = {
        {"*NODE\n1\n2,2\n3,2,1\n4,,1\n*ELEMENT,TYPE=CPS4\n1,1,2,3,4\n", NULL},
        {QUAD "*NODE\n3,2.0,1.0,0\n", NULL},
        {NODES "*ELEMENT,TYPE=CPS4\n1,1,2,3,4,0,0\n", NULL},
        {NODES "*ELEMENT,TYPE=CPS4\n1,1,2,3,4,77\n",
         "more nodes than their TYPE has, first on line 7"},
        {QUAD "*ELEMENT,TYPE=B31\n2,1,3\n*SURFACE,NAME=s\n2,S3\n", "sides of a beam"},
        {">**\n" QUAD, NULL},
        {"$ a title\n1,2,3\n" QUAD, NULL},
        {"x*HEADING\n" QUAD, NULL},
    };
    for (size_t i = 0; i < COUNT(decks); i++) {
        expect_job(parse_inp(FLAT, decks[i][0]));
        assert_near(body_volume(0), 2, 0);
        assert_int_equal(parsed->warning_count, decks[i][1] != NULL);
        assert_true(!decks[i][1] || has_warning(decks[i][1]));
    }
    expect_job(parse_inp(PLANE(FILE_MESH, ",'temperature_change':{'nodal':[1,2,3,4]}", ""),
                         "?" QUAD "*NODE,NSET=again\n1,0,0\n2,2,0\n"));
    assert_near(boundary_area(0, "again"), 2, 0);
}

#define CUBE "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n"
#define UNDER_CUBE(nodes, tetrahedra)                                                              \
    parse_inp(SOLID(FILE_MESH, "", ""),                                                            \
              CUBE "9,.5,.5,-1\n" nodes                                                            \
                   "*ELEMENT,TYPE=C3D8\n1,1,2,3,4,5,6,7,8\n*ELEMENT,TYPE=C3D4\n" tetrahedra)

static void hanging_nodes_get_a_warning_with_their_place(void **state)
{
    (void)state;
    expect_job(
        parse_inp(FLAT, QUAD "*NODE\n5,2,.333333\n6,3,.5\n*ELEMENT,TYPE=CPS3\n2,2,6,5\n3,5,6,3\n"));
    assert_true(has_warning("hanging node or edge, first at (2, 0.333333)"));
    expect_job(UNDER_CUBE("10,.5,.25,0\n", "2,1,2,10,9\n3,2,3,10,9\n4,3,4,10,9\n5,4,1,10,9\n"));
    assert_true(has_warning("first at (0.5, 0.25, 0)"));
    /* The cube's face is cut from node 1 to node 3. */
    expect_job(UNDER_CUBE("", "2,1,2,4,9\n3,2,3,4,9\n"));
    assert_true(has_warning("first at (0.5, 0.5, 0)"));
    expect_job(UNDER_CUBE("", "2,1,2,3,9\n3,1,3,4,9\n"));
    assert_int_equal(parsed->warning_count, 0);
    /* A crack whose sides have nodes in the same places is meant. */
    expect_job(parse_inp(FLAT, QUAD "*NODE\n5,2,1\n6,3,.5\n*ELEMENT,TYPE=CPS3\n2,2,6,5\n"));
    assert_false(has_warning("hanging"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loose_syntax),
        cmocka_unit_test(what_calculix_forgives),
        cmocka_unit_test(hanging_nodes_get_a_warning_with_their_place),
        cmocka_unit_test(surfaces_have_abaqus_face_numbers),
        cmocka_unit_test(edges_of_plane_elements_and_shells),
        cmocka_unit_test(instances_are_moved_and_then_turned),
        cmocka_unit_test(a_local_system_places_the_nodes_after_it),
        cmocka_unit_test(temperatures_are_in_the_order_written),
        cmocka_unit_test(includes_come_only_from_the_job),
        cmocka_unit_test(sets_of_sets_do_not_swell),
        cmocka_unit_test(members_that_do_not_exist_are_warned_of),
        cmocka_unit_test(a_broken_file_gets_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, release_parse);
}
