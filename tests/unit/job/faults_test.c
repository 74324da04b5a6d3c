/* Each fault is reported once, at its own place, with its cure. */
#include <string.h>

#include "support/parsed.h"

#define WITH(rest) PLANE(SQUARE, "", "," rest)
#define BODY_WITH(body) PLANE(SQUARE, "," body, "")
#define SHAPE(geometry) PLANE(geometry, "", "")
#define MATERIAL(material)                                                                         \
    "{'model':'plane_strain','materials':{'m':{" material "}},'bodies':[{'name':'b',"              \
    "'material':'m','geometry':{" SQUARE "}}]}"
#define FLOOR "'obstacles':[{'name':'floor','plane':{'point':[0,0],'normal':[0,1]}}]"
#define CONTACT(contact) WITH(FLOOR ",'contacts':[{'name':'c'," contact "}]")
#define CONE "'outline':[{'at':[0,0],'edge':'base'},{'at':[1,0]},{'at':[0,1],'edge':'axis'}]"
#define STEP(text) SOLID("'step':{'file':'p'}", "", ",'files':{'p':{'text':'" text "'}}")
#define GEOMETRY "/bodies/0/geometry"

static void keys_and_values(void **state)
{
    (void)state;
    static const struct fault_case cases[] = {
        {"[]", "", "expected an object"},
        {WITH("'contcats':[]"), "/contcats", "did you mean \"contacts\""},
        {WITH("'accuracy':0.1"), "/accuracy", "did you mean \"target_accuracy\""},
        {WITH("'a/b~':1"), "/a~1b~0", "known: name, description"},
        {WITH("'name':'a','name':'b'"), "/name", "duplicate key"},
        {WITH("'name':'a','Name':'b'"), "/Name", "another letter case"},
        {JOB("plain_strain", SQUARE, "", ""), "/model", "did you mean \"plane_strain\""},
        {MATERIAL("'E':1,'nu':0.5"), "/materials/m/nu", "use 0.49"},
        {MATERIAL("'E':1,'nu':-1"), "/materials/m/nu", "above -1"},
        {MATERIAL("'E':0,'nu':0"), "/materials/m/E", "positive"},
        {MATERIAL("'nu':0"), "/materials/m/E", "is missing"},
        {MATERIAL("'E':1,'nu':0,'poissons_ratio':0"), "/materials/m/poissons_ratio", "mean \"nu\""},
        {MATERIAL("'E':'210 GPa','nu':0"), "/materials/m/E", "no unit"},
        {MATERIAL("'E':1,'nu':'0,3'"), "/materials/m/nu", "decimal point"},
        {MATERIAL("'E':'NaN','nu':0"), "/materials/m/E", "finite"},
        {MATERIAL("'E':'1e999','nu':0"), "/materials/m/E", "finite"},
        {MATERIAL("'E':NaN,'nu':0"), "/materials/m/E", "finite"},
        {MATERIAL("'E':1,'nu':-Infinity"), "/materials/m/nu", "finite"},
        {MATERIAL("'E':1e999,'nu':0"), "/materials/m/E", "finite"},
        {MATERIAL("'E':1e300,'nu':0"), "/materials/m/E", "too large"},
        {WITH("'target_accuracy':2"), "/target_accuracy", "write \"2%\" or 0.02"},
        {WITH("'target_accuracy':0"), "/target_accuracy", "positive"},
        {WITH("'target_accuracy':'100%'"), "/target_accuracy", "between 0 and 100"},
        {WITH("'target_accuracy':'0,5%'"), "/target_accuracy", "decimal point"},
        {WITH("'mesh':{'degree':3}"), "/mesh/degree", "from 1 to 2"},
        {WITH("'limits':{'max_steps':2.5}"), "/limits/max_steps", "whole number"},
        {WITH("'method':{'solver':'multigrid'}"), "/method/solver", "not available"},
        {WITH("'labels':{'run':7}"), "/labels/run", "in quotes"},
        {WITH("'checks':[{'path':'error.relative','max':1}]"), "/checks/0/path", "JSON Pointer"},
        {WITH("'checks':[{'path':'/seconds'}]"), "/checks/0", "never fail"},
        {WITH("'checks':[{'path':'/seconds','min':2,'max':1}]"), "/checks/0/max", "swap"},
    };
    expect_sole_faults(cases, COUNT(cases));
}

static void bodies(void **state)
{
    (void)state;
    static const struct fault_case cases[] = {
        {SHAPE(""), GEOMETRY, "needs one of: rectangle"},
        {SHAPE(SQUARE ",'circle':{}"), GEOMETRY, "keep one"},
        {SHAPE("'sphere':{}"), GEOMETRY "/sphere", "is 3D"},
        {SOLID(SQUARE, "", ""), GEOMETRY "/rectangle", "is 2D"},
        {SHAPE("'rectangle':{'min':[0,0],'max':[1,0]}"), GEOMETRY "/rectangle/max", "y runs"},
        {SHAPE("'circle':{'center':[0,0,0],'radius':1}"), GEOMETRY "/circle/center", "2 numbers"},
        {SHAPE("'circle':{'center':[1e20,0],'radius':1}"), GEOMETRY "/circle", "lost in rounding"},
        {SOLID("'cylinder':{'base':[0,0,0],'axis':[0,0,0],'radius':1}", "", ""),
         GEOMETRY "/cylinder/axis", "is zero"},
        {SOLID("'extrude':{" CONE ",'from':1,'to':1}", "", ""), GEOMETRY "/extrude/to", "equals"},
        {SOLID("'revolve':{" CONE ",'degrees':361}", "", ""), GEOMETRY "/revolve/degrees", "360"},
        {SOLID("'revolve':{'outline':[{'at':[1,0]},{'at':[1,4],'through':[-1,2]}]}", "", ""),
         GEOMETRY "/revolve/outline", "reaches x = -1"},
        {SOLID("'revolve':{" CONE "}", "", ",'thickness':2"), "/thickness", "remove it"},
        {BODY_WITH("'regions':[{'material':'col','geometry':{" SQUARE "}}]"),
         "/bodies/0/regions/0/material", "did you mean \"cold\""},
        {BODY_WITH("'regions':[{'material':'m','group':'g'}]"), "/bodies/0/regions/0/group",
         "only a mesh file"},
        {BODY_WITH(
             "'regions':[{'material':'m','geometry':{'circle':{'center':[20,0],'radius':1}}}]"),
         "/bodies/0/regions/0/geometry", "outside body"},
        {BODY_WITH("'temperature_change':5,'regions':[{'material':'cold','geometry':{" SQUARE
                   "}}]"),
         "/bodies/0/temperature_change", "\"cold\" has no \"alpha\""},
        {BODY_WITH("'temperature_change':{'nodal':[1]}"), "/bodies/0/temperature_change/nodal",
         "imported mesh"},
        {BODY_WITH("'boundaries':{'top':{'within':{'min':[0,0],'max':[10,0]}}}"),
         "/bodies/0/boundaries/top", "duplicate name"},
        {BODY_WITH("'boundaries':{'half':{'within':{'min':[0,9],'max':[5,11]}}}"),
         "/bodies/0/boundaries/half/within", "top [0, 10] to [10, 10]"},
        {PLANE("'circle':{'center':[0,0],'radius':1}",
               ",'boundaries':{'half':{'within':{'min':[-2,-0.5],'max':[2,2]}}}", ""),
         "/bodies/0/boundaries/half/within", "rim [-1, -1] to [1, 1]"},
    };
    expect_sole_faults(cases, COUNT(cases));
}

static void conditions(void **state)
{
    (void)state;
    static const struct fault_case cases[] = {
        {WITH("'loads':[{'on':'b.tpo','pressure':1}]"), "/loads/0/on",
         "did you mean \"b.top\"? Known: b.bottom, b.right, b.top, b.left"},
        {WITH("'loads':[{'on':['b.top','left'],'pressure':1}]"), "/loads/0/on/1",
         "mean \"b.left\""},
        {WITH("'loads':[{'on':'b.top','pressure':1,'force':[0,1]}]"), "/loads/0", "keep one"},
        {WITH("'loads':[{'on':'b.top','traction':[1]}]"), "/loads/0/traction", "give 2"},
        {WITH(FLOOR ",'loads':[{'on':'floor','pressure':1}]"), "/loads/0/on", "is an obstacle"},
        {WITH("'supports':[{'on':'b.top','sliding':false}]"), "/supports/0", "holds nothing"},
        {WITH("'supports':[{'on':'b.top','displacement':{'z':0}}]"), "/supports/0/displacement/z",
         "2D"},
        {CONTACT("'between':['b.bottom','flor']"), "/contacts/0/between/1", "mean \"floor\""},
        {CONTACT("'between':['floor','floor']"), "/contacts/0/between", "both sides are rigid"},
        {CONTACT("'between':['b.top',['b.left','b.top']]"), "/contacts/0/between", "on both sides"},
        {CONTACT("'between':['b.top','floor'],'friction':-1"), "/contacts/0/friction", "negative"},
        {CONTACT("'between':['b.top','floor'],'friction':1,'friction_limit':1"), "/contacts/0",
         "keep one"},
        {CONTACT("'between':['b.top','floor']},{'name':'c','between':['b.left','floor']"),
         "/contacts/1/name", "duplicate name"},
        {CONTACT("'between':['b.top','floor']},{'name':'d','between':['floor','b.top']"),
         "/contacts/1/between", "already pairs"},
        {WITH("'probes':[{'name':'p\\n','body':'b','at':[1,1]}]"), "/probes/0/name", "control"},
        {SOLID("'revolve':{" CONE "}", "", ",'loads':[{'on':'b.axis','pressure':1}]"),
         "/loads/0/on", "lies on the axis"},
        {SOLID("'revolve':{" CONE "}", "", ",'loads':[{'on':'b.end','pressure':1}]"), "/loads/0/on",
         "full turn"},
    };
    expect_sole_faults(cases, COUNT(cases));
}

static void files(void **state)
{
    (void)state;
    static const struct fault_case cases[] = {
        /* This file exists, and is a valid mesh, but a name is not a path. */
        {SHAPE("'mesh':{'file':'" SEEDS "/msh/square-2.2.msh'}"), GEOMETRY "/mesh/file",
         "is not in the job's \"files\""},
        {PLANE("'mesh':{'file':'f'}", "", ",'files':{'f':{'base64':'ab*d'}}"), "/files/f/base64",
         "character 3"},
        {PLANE("'mesh':{'file':'f'}", "", ",'files':{'f':{'text':'Point(1) = {0, 0, 0};'}}"),
         GEOMETRY "/mesh/file", "neither a Gmsh .msh"},
        {WITH("'files':{'f':'text'}"), "/files/f", "{text, base64}"},
        {STEP("solid cube"), GEOMETRY "/step/file", "not a STEP file"},
        {STEP("ISO-10303-21;DATA;"), GEOMETRY "/step/file", "cut short"},
        {STEP("ISO-10303-21;#1=DOCUMENT_FILE($);END-ISO-10303-21;"), GEOMETRY "/step/file",
         "refers to other files"},
        {STEP("ISO-10303-21;#1=(A()\\r\\ndocument_file /**/ ($));END-ISO-10303-21;"),
         GEOMETRY "/step/file", "refers to other files"},
        {STEP("ISO-10303-21;#1=PDWAD($);END-ISO-10303-21;"), GEOMETRY "/step/file",
         "refers to other files"},
    };
    expect_sole_faults(cases, COUNT(cases));
}

static void every_fault_is_listed(void **state)
{
    (void)state;
    parse("{'model':'plane_strain','materials':{'m':{'E':1,'E':2,'nu':0.5,'nu':0.7}},'bodies':["
          "{'name':'a','material':'m','geometry':{'outline':"
          "[{'at':[0,0],'edge':'e'},{'at':[1,1]},{'at':[1,0]},{'at':[0,1]}]}},"
          "{'name':'b','material':'steel','geometry':{" SQUARE "}}],"
          "'loads':[{'on':'a.f','pressure':1},{'on':'a.e','pressure':1}],"
          "'probes':[{'name':'p','body':'b','at':[11,0]}]}");
    assert_int_equal(report.verdict, JOB_INVALID);
    expect_fault("/materials/m/E", "duplicate key");
    expect_fault("/materials/m/nu", "duplicate key");
    expect_fault("/materials/m/nu", "below 0.5");
    expect_fault(GEOMETRY "/outline", "at (0.5, 0.5)");
    expect_fault("/bodies/1/material", "unknown material");
    expect_fault("/loads/0/on", "a.e");
    expect_fault("/probes/0/at", "outside body \"b\"");
    assert_int_equal(report.fault_count, 7);

    struct error error;
    job_report_to_error(&report, &error);
    assert_int_equal(error.code, ERROR_INVALID_JOB);
    assert_non_null(strstr(error.message, "\n/probes/0/at: the point is outside"));
}

static void a_broken_body_brings_on_no_other_faults(void **state)
{
    (void)state;
    parse(PLANE(
        "'mesh':{'file':'absent'}", "",
        ",'loads':[{'on':'b.any','pressure':1}],'probes':[{'name':'p','body':'b','at':[9,9]}]"));
    assert_int_equal(report.fault_count, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_and_values),
        cmocka_unit_test(bodies),
        cmocka_unit_test(conditions),
        cmocka_unit_test(files),
        cmocka_unit_test(every_fault_is_listed),
        cmocka_unit_test(a_broken_body_brings_on_no_other_faults),
    };
    return cmocka_run_group_tests(tests, NULL, release_parse);
}
