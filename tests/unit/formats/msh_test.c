/* Files that Gmsh itself writes, in every format, and .msh files that it would not. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/cad_versions.h"
#include "support/exported.h"

static const char plane_model[] =
    PLATE "Physical Curve('bottom')={1,2}; Physical Curve('heel')={-1}; Physical Curve('seam')={7};"
          "Physical Surface('left')={1}; Physical Surface('all')={1,2}; Physical Point('far')={9};";

#define TWO_BODIES(model, box)                                                                     \
    "{'model':'" model "'," MATERIALS ",'bodies':["                                                \
    "{'name':'a','material':'m','geometry':{" FILE_MESH "},"                                       \
    "'regions':[{'material':'cold','group':'left'}],'boundaries':{'skin':{'within':{" box "}}}},"  \
    "{'name':'b','material':'m','geometry':{'mesh':{'file':'f','group':'left'}}}]}"

static void check_export(int dim, const char *extension, double version, bool binary)
{
    const char *plane = TWO_BODIES("plane_stress", "'min':[0,0],'max':[4,2]");
    const char *solid = TWO_BODIES("3d", "'min':[0,0,0],'max':[4,2,3]");
    size_t size = 0;
    char *bytes = export_mesh(extension, version, binary, &size);
    bool accepted = parse_with_file(dim == 2 ? plane : solid, bytes, size);
    free(bytes);
    const struct job_mesh *mesh = &expect_job(accepted)->bodies[0].geometry.mesh;
    double depth = dim == 2 ? 1 : 2;
    assert_near(body_volume(0), dim == 2 ? 8 : 16, 1e-12);
    assert_near(body_volume(1), dim == 2 ? 4 : 12, 1e-12);
    assert_near(boundary_area(0, "skin"), dim == 2 ? 12 : 44, 1e-12);
    assert_near(boundary_area(0, "bottom"), 4 * depth, 1e-12);
    assert_near(boundary_area(0, "heel"), 2 * depth, 1e-12);
    assert_near(boundary_area(1, "bottom"), 2 * depth, 1e-12);
    assert_near(boundary_area(0, "seam"), -1, 0);
    assert_near(boundary_area(1, "seam"), dim == 2 ? 2 : -1, 1e-12);
    index_t cold = 0;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        cold += mesh->cell_material[cell];
    }
    assert_int_equal(cold, parsed->bodies[1].geometry.mesh.cell_count);
}

static void check_formats(int dim)
{
    for (int binary = 0; binary < 2; binary++) {
        check_export(dim, "msh", 2.2, binary);
        check_export(dim, "msh", 4.1, binary);
    }
}

static void every_format_and_order_gives_the_same_bodies(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        for (int order = 1; order <= 2; order++) {
            mesh_model(dim == 2 ? plane_model : TOWER(""), dim, order);
            check_formats(dim);
            assert_null(parsed->bodies[0].geometry.mesh.bends);
            /* Gmsh 4.8 leaves pyramids out of an .inp. */
            mesh_model(dim == 2 ? plane_model : TOWER("Layers{1}; Recombine;"), dim, order);
            check_export(dim, "inp", 0, false);
        }
    }
}

static void parametric_and_partitioned_meshes(void **state)
{
    (void)state;
    mesh_model(plane_model, 2, 1);
    set_option("Mesh.SaveParametric", 1);
    check_formats(2);
    set_option("Mesh.SaveParametric", 0);
    int failed = 0;
    cad_partition(3, &failed);
    assert_false(failed);
    check_formats(2);
}

static void a_file_cut_anywhere_is_refused(void **state)
{
    (void)state;
    mesh_model(plane_model, 2, 1);
    for (int form = 0; form < 4; form++) {
        size_t size = 0;
        char *bytes = export_mesh("msh", form & 1 ? 4.1 : 2.2, form & 2, &size);
        for (size_t kept = 0; kept < size - 1; kept += 7) {
            assert_false(parse_with_file(PLANE(FILE_MESH, "", ""), bytes, kept));
        }
        free(bytes);
    }
}

static bool parse_msh(const char *job, const char *text)
{
    return parse_with_file(job, text, strlen(text));
}

#define HEADER "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODES HEADER "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"

static void files_from_other_tools(void **state)
{
    (void)state;
    const char *text = "\xEF\xBB\xBF$MeshFormat\r\n2.000000 0 8\r\n$EndMeshFormat\r\n"
                       "$Comments\r\n$Nodes follow\r\n$EndComments\r\n"
                       "$NODES\r\n4\r\n 900000000000 0 0 5\r\n7\t2. 0 5\r\n\r\n3 0 1E0 5\r\n"
                       "40 8 8 8 \r\n$ENDNODES\r\n"
                       "$Elements\r\n3\r\n5 2 0 7 900000000000 3\r\n1 1 2 6 1 7 3\r\n"
                       "2 1 4 8 1 1 2 3 900000000000\r\n$EndElements\r\n"
                       "$PhysicalNames\r\n1\r\n1 8 \"Fl\xE4"
                       "che A\"\r\n$EndPhysicalNames";
    expect_job(parse_msh(PLANE(FILE_MESH, "", ""), text));
    assert_near(body_volume(0), 1, 0);
    assert_near(boundary_area(0, "6"), sqrt(5), 1e-15);
    assert_near(boundary_area(0, "Fl\xC3\xA4"
                                 "che A"),
                1, 0);
}

static void the_other_byte_order(void **state)
{
    (void)state;
#define INT(byte) "\0\0\0" byte
#define ZERO "\0\0\0\0\0\0\0\0"
#define TWO "\x40\0\0\0\0\0\0\0"
    static const char bytes[] =
        "$MeshFormat\n2.2 1 8\n" INT("\1") "\n$EndMeshFormat\n$Nodes\n3\n" INT("\1")
            ZERO ZERO ZERO INT("\2") TWO ZERO ZERO INT("\3") ZERO TWO ZERO
        "\n$EndNodes\n$Elements\n1\n" INT("\2") INT("\1") INT("\0") INT("\1") INT("\1") INT("\2")
            INT("\3") "\n$EndElements\n";
    expect_job(parse_with_file(PLANE(FILE_MESH, "", ""), bytes, sizeof bytes - 1));
    assert_near(body_volume(0), 2, 0);
}

static void a_broken_file_gets_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"$MeshFormat\n4 0 8\n$EndMeshFormat\n", "line 2: format 4 is not supported"},
        {"$NOD\n0\n", "line 1: expected $MeshFormat"},
        {HEADER "$Nodes\n2\n1 0 0\n2 1 0 0\n", "line 6: expected a coordinate, but the line ends"},
        {HEADER "$Nodes\n1\n1 0,5 0 0\n", "line 6: expected a coordinate, not \"0,5\""},
        {HEADER "$Nodes\n1\n1 nan 0 0\n", "line 6: expected a coordinate"},
        {HEADER "$Nodes\n2\n1 0 0 0\n1 1 0 0\n", "line 7: node 1 is defined twice"},
        {HEADER "$Nodes\n99999999999\n1 0 0 0\n$EndNodes\n", "line 7: expected a node's number"},
        {HEADER "$Nodes\n1\n1 0 0 0\n2 0 0 0\n", "line 7: expected $EndNodes"},
        {NODES "$Elements\n1\n8 2 0 1 2 4\n", "line 12: element 8 uses node 4"},
        {NODES "$Elements\n1\n8 77 0 1 2 3\n", "line 12: element type 77"},
        {NODES "$Elements\n1\n8 2 0 1 2 2\n$EndElements", "line 12: element 8 is flat"},
        {NODES "$Elements\n1\n8 1 0 1 2\n$EndElements", "add a Physical Surface"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        parse_msh(PLANE(FILE_MESH, "", ""), cases[i][0]);
        expect_fault("/bodies/0/geometry/mesh/file", cases[i][1]);
    }
}

static void a_group_that_is_no_boundary_says_why(void **state)
{
    (void)state;
    mesh_model(plane_model, 2, 1);
    size_t size = 0;
    char *bytes = export_mesh("msh", 4.1, false, &size);
    parse_with_file(PLANE(FILE_MESH, ",'regions':[{'material':'m','group':'lft'}]",
                          ",'loads':[{'on':['b.seam','b.left','b.far'],'pressure':1}]"),
                    bytes, size);
    free(bytes);
    expect_fault("/bodies/0/regions/0/group", "did you mean \"left\"? Known: left, all");
    expect_fault("/loads/0/on/0", "lies inside the body");
    expect_fault("/loads/0/on/1", "is a group of cells");
    expect_fault("/loads/0/on/2", "not on single nodes");
}

static void messages_name_the_cause(void **state)
{
    (void)state;
    size_t size = 0;
    mesh_model(TOWER("") "Physical Surface('wall')={a[2]};", 3, 1);
    char *bytes = export_mesh("msh", 4.1, false, &size);
    parse_with_file(PLANE(FILE_MESH, "", ""), bytes, size);
    expect_fault("/bodies/0/geometry/mesh/file", "is a solid, but the model is 2D");
    parse_with_file(PLANE("'mesh':{'file':'f','group':'wall'}", "", ""), bytes, size);
    expect_fault("/bodies/0/geometry/mesh/file", "must lie in the xy plane");
    free(bytes);

    mesh_model(plane_model, 2, 1);
    set_option("Mesh.SaveAll", 1);
    bytes = export_mesh("msh", 2.2, false, &size);
    set_option("Mesh.SaveAll", 0);
    parse_with_file(PLANE(FILE_MESH, ",'regions':[{'material':'m','group':'left'}]",
                          ",'loads':[{'on':'b.bottom','pressure':1}]"),
                    bytes, size);
    free(bytes);
    expect_fault("/bodies/0/regions/0/group", "Mesh.SaveAll");
    expect_fault("/loads/0/on", "Mesh.SaveAll");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_and_order_gives_the_same_bodies),
        cmocka_unit_test(parametric_and_partitioned_meshes),
        cmocka_unit_test(a_file_cut_anywhere_is_refused),
        cmocka_unit_test(files_from_other_tools),
        cmocka_unit_test(the_other_byte_order),
        cmocka_unit_test(a_broken_file_gets_its_line),
        cmocka_unit_test(a_group_that_is_no_boundary_says_why),
        cmocka_unit_test(messages_name_the_cause),
    };
    return cmocka_run_group_tests(tests, start_gmsh, stop_gmsh);
}
