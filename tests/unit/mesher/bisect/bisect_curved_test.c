/* Bisection of the mesher's own meshes, on its own surfaces. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "job/parse.h"
#include "mesher/bisect/audit.h"
#include "mesher/bisect/bisect.h"
#include "mesher/mesher.h"

/* Written with ' for ". */
struct example {
    const char *model;
    const char *bodies;
    const char *contacts;
    double volume;
    double gap; /* of the first contact */
};

static struct job *parse(const struct example *example)
{
    char text[2048];
    snprintf(
        text, sizeof text,
        "{'model': '%s', 'materials': {'m': {'E': 1, 'nu': 0}}, 'bodies': [%s], 'contacts': [%s]}",
        example->model, example->bodies, example->contacts);
    for (char *quote; (quote = strchr(text, '\''));) {
        *quote = '"';
    }
    struct job_report report = {0};
    struct job *job = job_parse(text, strlen(text), 0, &report);
    assert_string_equal(job ? "" : report.faults[0].detail, "");
    job_report_release(&report);
    return job;
}

static bool below_generation(void *context, index_t ancestor, int generation, const vec *corners)
{
    (void)ancestor;
    (void)corners;
    return generation < *(const int *)context;
}

static void refinement_follows_the_shape(void **state)
{
    const struct example *example = *state;
    struct job *job = parse(example);
    struct shape *shape = NULL;
    struct mesh *coarse = NULL;
    struct mesh *fine = NULL;
    struct error error;
    assert_true(shape_create(job, &shape, &error));
    assert_true(mesher_make(shape, NULL, NULL, &coarse, &error));
    int generations = 2 * job->dim; /* quarters the edges, so the error falls about 16 times */
    assert_true(
        bisect_mesh(job, shape, coarse, below_generation, &generations, INT32_MAX, &fine, &error));
    assert_conforming(fine);
    assert_true(worst_distance(fine, shape) < 1e-9);
    assert_true(worst_roundness(fine) > worst_roundness(coarse) / 8);
    assert_true(fabs(total_volume(fine, -1) - example->volume) <
                fabs(total_volume(coarse, -1) - example->volume) / 10);
    if (job->contact_count > 0) {
        const struct job_side *sides = job->contacts[0].sides;
        assert_true(boundaries_match(fine, shape, sides[0].on.boundaries[0],
                                     sides[1].on.boundaries[0], example->gap));
    }
    mesh_destroy(fine);
    mesh_destroy(coarse);
    shape_destroy(shape);
    job_destroy(job);
}

#define BODY(name, geometry) "{'name': '" name "', 'material': 'm', 'geometry': {" geometry "}}"
#define CIRCLE(radius) "'circle': {'center': [0, 0], 'radius': " #radius "}"
#define SQUARE "'outline': [{'at': [-2, -2]}, {'at': [2, -2]}, {'at': [2, 2]}, {'at': [-2, 2]}]"
#define BORE "'holes': [{'name': 'bore', " CIRCLE(1) "}]"
#define SHAFT(radius) "'cylinder': {'base': [0, 0, 0], 'axis': [0, 0, 1], 'radius': " #radius "}"
#define HUB BODY("hub", "'extrude': {" SQUARE ", " BORE ", 'from': 0, 'to': 1}")
#define FIT(side) "{'name': 'fit', 'between': ['hub.bore', 'shaft." side "']}"

int main(void)
{
    struct example pin = {"plane_strain",
                          BODY("hub", CIRCLE(2) ", " BORE) "," BODY("shaft", CIRCLE(1)), FIT("rim"),
                          4 * M_PI, 0};
    struct example press_fit = {"3d", HUB "," BODY("shaft", SHAFT(1.01)), FIT("side"),
                                16 + M_PI * (1.01 * 1.01 - 1), 0.01 + 1e-9};
    struct example ball = {"3d", BODY("ball", "'sphere': {'center': [1, 2, 3], 'radius': 1}"), "",
                           4 * M_PI / 3, 0};
    /* A cone under a hemisphere. */
    struct example top = {"3d",
                          BODY("top", "'revolve': {'degrees': 90, 'outline': [{'at': [0, -2]}, "
                                      "{'at': [1, 0], 'through': [0.6, 0.8]}, {'at': [0, 1]}]}"),
                          "", M_PI / 3, 0};
    const struct CMUnitTest tests[] = {
        {"pin", refinement_follows_the_shape, .initial_state = &pin},
        {"press_fit", refinement_follows_the_shape, .initial_state = &press_fit},
        {"ball", refinement_follows_the_shape, .initial_state = &ball},
        {"top", refinement_follows_the_shape, .initial_state = &top},
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
