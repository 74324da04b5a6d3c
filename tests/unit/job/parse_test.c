/* What an accepted job holds. */
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "support/parsed.h"

static const struct job *load(const char *path)
{
    char *bytes = NULL;
    size_t size = 0;
    struct error error;
    assert_true(file_read(path, &bytes, &size, &error));
    bool accepted = parse_bytes(bytes, size, 0);
    free(bytes);
    return expect_job(accepted);
}

static void assert_vec(vec actual, double x, double y, double z)
{
    assert_near(vec_distance(actual, (vec){{x, y, z}}), 0, 1e-14);
}

static const char *name_of(int boundary)
{
    return boundary < 0 ? "" : parsed->boundaries[boundary].name;
}

static void defaults_are_filled_in(void **state)
{
    (void)state;
    const struct job *job = expect_job(parse(PLANE(SQUARE, "", ",'loads':null")));
    assert_string_equal(job->name, "");
    assert_int_equal(job->degree, 2);
    assert_true(job->thickness == 1 && job->target_accuracy == 0 && job->bodies[0].mesh_size == 0);
    assert_int_equal(job->limits.max_elements, 2000000);
    assert_int_equal(job->limits.max_steps, 30);
    assert_true(isinf(job->limits.max_seconds));
    assert_int_equal(job->method.adaptation, JOB_ADAPTATION_AUTOMATIC);
    assert_int_equal(job->warning_count, 0);
}

static void settings_arrive(void **state)
{
    (void)state;
    const struct job *job = load(SEEDS "/job/plane.json");
    assert_true(job->model == JOB_PLANE_STRESS && job->dim == 2 && job->degree == 1);
    assert_true(job->thickness == 2 && job->target_accuracy == 0.02);
    assert_string_equal(job->labels[0].key, "project");
    assert_string_equal(job->labels[0].value, "gearbox");
    assert_true(job->materials[0].young == 210000 && job->materials[0].poisson == 0.3);
    assert_true(job->materials[0].expansion == 1.2e-5);
    assert_true(job->limits.max_elements == 50000 && job->limits.max_steps == 8);
    assert_true(job->limits.max_seconds == 60);
    assert_int_equal(job->method.adaptation, JOB_ADAPTATION_BISECT);
    assert_string_equal(job->checks[0].name, "peak");
    assert_true(job->checks[0].min == 10 && job->checks[0].max == 400);
}

static void plane_bodies_arrive(void **state)
{
    (void)state;
    const struct job *job = load(SEEDS "/job/plane.json");
    const struct job_body *plate = &job->bodies[0];
    const struct job_outline *outlines = plate->geometry.outlines;
    assert_true(plate->mesh_size == 3 && job->bodies[1].mesh_size == 5);
    assert_vec(plate->body_force, 0, -0.01, 0);
    assert_true(job_field_at(plate->temperature, (vec){{3, 9}}) == 23);
    assert_vec(outlines[0].edges[1].start, 40, 0, 0);
    assert_string_equal(name_of(outlines[0].edges[1].boundary), "right");
    assert_true(outlines[1].is_circle && outlines[1].edges[0].sweep == -M_PI);
    assert_string_equal(name_of(outlines[1].edges[1].boundary), "bore");

    /* The slot was written counter-clockwise; turned round, each edge keeps its name and shape. */
    const struct job_edge *slot = outlines[2].edges;
    assert_vec(slot[0].start, 25, 8, 0);
    assert_vec(slot[0].center, 30, 8, 0);
    assert_near(slot[0].sweep, -M_PI, 1e-14);
    assert_string_equal(name_of(slot[0].boundary), "");
    assert_string_equal(name_of(slot[1].boundary), "slot");
    assert_false(slot[1].is_arc);
    assert_true(job->bodies[1].region_count == 1 && job->bodies[1].regions[0].material == 1);
}

static void conditions_arrive(void **state)
{
    (void)state;
    const struct job *job = load(SEEDS "/job/plane.json");
    const struct job_support *supports = job->supports;
    assert_true(supports[0].fixed[0] && supports[0].fixed[1] && !supports[0].on_is_list);
    assert_true(job_field_at(supports[0].displacement[0], (vec){{7, 2}}) == 1);
    assert_true(supports[1].sliding && supports[1].on_is_list && supports[1].on.count == 2);
    assert_true(job->boundaries[supports[1].on.boundaries[0]].by_box);
    assert_true(job->loads[0].kind == JOB_PRESSURE && job->loads[0].pressure.value == 5);
    assert_true(job_field_at(job->loads[1].traction[1], (vec){{1, 10}}) == 45);
    assert_vec(job->loads[2].force, 100, 0, 0);
    assert_vec(job->obstacles[0].direction, 0, 1, 0);
    assert_vec(job->obstacles[1].displacement, -0.01, 0, 0);
    const struct job_contact *fit = &job->contacts[0];
    const struct job_contact *seat = &job->contacts[1];
    assert_true(fit->friction == 0.2 && fit->has_gap && fit->gap == -0.01 && fit->independent);
    assert_true(seat->sides[0].obstacle == 0 && seat->sides[1].obstacle == -1);
    assert_true(seat->friction_limit == 7 && !seat->has_gap && !seat->independent);
    assert_string_equal(name_of(seat->sides[1].on.boundaries[0]), "bottom");
    assert_int_equal(job->probes[1].body, 2);
}

static void solids_arrive(void **state)
{
    (void)state;
    const struct job *job = load(SEEDS "/job/solid.json");
    const struct job_body *bodies = job->bodies;
    assert_vec(bodies[0].geometry.box.max, 4, 5, 6);
    assert_string_equal(name_of(bodies[0].geometry.face_boundary[3]), "ymax");
    assert_vec(bodies[1].geometry.axis, 0, 3, 4);
    assert_string_equal(name_of(bodies[1].geometry.face_boundary[2]), "side");
    assert_true(bodies[2].geometry.kind == JOB_SPHERE && bodies[2].geometry.radius == 2);
    assert_true(bodies[3].geometry.from == -1 && bodies[3].geometry.outline_count == 2);
    assert_string_equal(name_of(bodies[4].geometry.face_boundary[1]), "end");
    assert_string_equal(bodies[5].geometry.step_text, "ISO-10303-21;\nEND-ISO-10303-21;\n");
    assert_int_equal(bodies[5].geometry.step_solid, 1);
    assert_true(bodies[6].region_count == 0 && bodies[6].geometry.mesh.cell_material[2] == 1);
    assert_near(boundary_area(6, "floor"), 0.5, 1e-15);
    assert_int_equal(job->obstacles[1].kind, JOB_OBSTACLE_CYLINDER);
    assert_vec(job->obstacles[1].direction, 0, 1, 0);
}

static void another_letter_case_and_quoted_numbers_mean_the_same(void **state)
{
    (void)state;
    const struct job *job = expect_job(
        parse("{'MODEL':'Plane Stress','Materials':{'Steel':{'e':' 2.1E5 ','NU':'0.3'}},"
              "'Bodies':[{'Name':'B','Material':'STEEL','Geometry':{'Rectangle':"
              "{'Min':['0','0'],'Max':[1,'2']}}}],'Supports':[{'On':'b.TOP','Sliding':'True'}],"
              "'Mesh':{'Degree':'1'},'Target_Accuracy':'0.5 %'}"));
    assert_true(job->model == JOB_PLANE_STRESS && job->materials[0].young == 210000);
    assert_true(job->degree == 1 && job->target_accuracy == 0.005 && job->supports[0].sliding);
    assert_string_equal(name_of(job->supports[0].on.boundaries[0]), "top");
}

static void names_that_differ_in_case_alone_stay_apart(void **state)
{
    (void)state;
#define TRIANGLE "'outline':[{'at':[0,0],'edge':'ab'},{'at':[1,0],'edge':'AB'},{'at':[0,1]}]"
    const struct job *job =
        expect_job(parse(PLANE(TRIANGLE, "", ",'loads':[{'on':'b.AB','pressure':1}]")));
    assert_string_equal(name_of(job->loads[0].on.boundaries[0]), "AB");
    parse(PLANE(TRIANGLE, "", ",'loads':[{'on':'b.Ab','pressure':1}]"));
    expect_fault("/loads/0/on", "b.ab, b.AB");
}

static void a_boundary_listed_twice_is_loaded_once(void **state)
{
    (void)state;
    expect_job(parse(PLANE(SQUARE, "", ",'loads':[{'on':['b.top','b.top'],'pressure':1}]")));
    assert_int_equal(parsed->loads[0].on.count, 1);
}

static void a_mesh_size_past_the_element_limit_is_left_to_the_worker(void **state)
{
    (void)state;
    expect_job(parse(PLANE(SQUARE, "", ",'mesh':{'size':1e-6},'limits':{'max_elements':10}")));
}

static void assert_missing(const char *text, const char *names)
{
    char *json = requote(text);
    char *wanted = requote(names);
    json_t *document = json_loads(json, 0, NULL);
    json_t *missing = job_missing_files(document);
    char *listed = json_dumps(missing, JSON_COMPACT);
    assert_string_equal(listed, wanted);
    free(listed);
    json_decref(missing);
    json_decref(document);
    free(wanted);
    free(json);
}

static void missing_files_are_listed_once(void **state)
{
    (void)state;
    assert_missing(
        "{'Bodies':[7,{'geometry':{'step':{'File':'a'}}},{'geometry':{'mesh':{'file':'b'}}},"
        "{'geometry':{'mesh':{'file':'a'}}}],'files':{'b':{'text':''}}}",
        "['a']");
    assert_missing("[]", "[]");
}

static void a_mesh_asks_only_for_includes_under_its_own_folder(void **state)
{
    (void)state;
    assert_missing(SOLID("'mesh':{'file':'m/a.inp'}", "",
                         ",'files':{'m/a.inp':{'text':'*INCLUDE,INPUT=n.inp\\n"
                         "*INCLUDE,INPUT=../up.inp\\n*INCLUDE,INPUT=/root.inp'}}"),
                   "['m/n.inp']");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_filled_in),
        cmocka_unit_test(settings_arrive),
        cmocka_unit_test(plane_bodies_arrive),
        cmocka_unit_test(conditions_arrive),
        cmocka_unit_test(solids_arrive),
        cmocka_unit_test(another_letter_case_and_quoted_numbers_mean_the_same),
        cmocka_unit_test(names_that_differ_in_case_alone_stay_apart),
        cmocka_unit_test(a_boundary_listed_twice_is_loaded_once),
        cmocka_unit_test(a_mesh_size_past_the_element_limit_is_left_to_the_worker),
        cmocka_unit_test(missing_files_are_listed_once),
        cmocka_unit_test(a_mesh_asks_only_for_includes_under_its_own_folder),
    };
    return cmocka_run_group_tests(tests, NULL, release_parse);
}
