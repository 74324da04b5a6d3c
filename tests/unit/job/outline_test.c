/* Crossings, holes and probes. No verdict may depend on the units, position or direction. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "job/outline/outline.h"
#include "support/parsed.h"
#include "json/encoding.h"

enum {
    TEXT_SIZE = 4000
};

struct placement {
    double scale;
    double angle;
    double shift; /* before scaling */
    double mirror;
};

static const struct placement placements[] = {
    {1, 0, 0, 1}, {1e-9, 0.7, 3, -1}, {1e9, 2.1, -50, 1}, {0.0254, 4.4, 1e6, -1}, {1, 1e-7, 0, 1},
};

/* Writes the job, with each <x y> placed as a point and each <r> scaled as a length. */
static bool parse_placed(const char *pattern, struct placement placement)
{
    char text[TEXT_SIZE] = "";
    for (const char *at = pattern; *at; at++) {
        if (*at != '<') {
            job_text_append(text, sizeof text, "%c", *at);
            continue;
        }
        char *end = NULL;
        double x = strtod(at + 1, &end);
        if (*end == '>') {
            job_text_append(text, sizeof text, "%.17g", placement.scale * x);
        } else {
            double y = strtod(end, &end) * placement.mirror;
            double c = cos(placement.angle);
            double s = sin(placement.angle);
            job_text_append(text, sizeof text, "[%.17g,%.17g]",
                            placement.scale * (c * x - s * y + placement.shift),
                            placement.scale * (s * x + c * y + placement.shift));
        }
        at = end;
    }
    return parse(text);
}

#define V(at) "{'at':<" at ">},"
#define ARC(at, through) "{'at':<" at ">,'through':<" through ">},"
#define OUTLINE(vertices) "'outline':[" vertices "]"
#define CIRCLE(center, radius) "'circle':{'center':<" center ">,'radius':<" radius ">}"
#define PLATE OUTLINE(V("0 0") V("10 0") V("10 10") V("0 10"))
#define HOLES(outside, first, second) outside ",'holes':[{" first "},{" second "}]"
#define SHAPE(geometry) PLANE(geometry, "", "")
#define GEOMETRY "/bodies/0/geometry"

static void sound_shapes_are_accepted_with_their_area(void **state)
{
    (void)state;
    static const struct {
        const char *job;
        double area;
    } cases[] = {
        /* A slot, whose arcs are tangent to its sides. */
        {SHAPE(OUTLINE(V("0 0") ARC("4 0", "5 1") V("4 2") ARC("0 2", "-1 1"))), 8 + M_PI},
        /* A circle of two arcs, and of three. */
        {SHAPE(OUTLINE(ARC("5 0", "3 4") ARC("0 5", "0 -5"))), 25 * M_PI},
        {SHAPE(OUTLINE(ARC("5 0", "4 3") ARC("3 4", "0 5") ARC("-5 0", "0 -5"))), 25 * M_PI},
        /* What a circle leaves of a square's corner: two cusps. */
        {SHAPE(OUTLINE(V("5 5") ARC("0 5", "3 4") V("5 0"))), 25 - 25 * M_PI / 4},
        /* The same between arcs: an arbelos. */
        {SHAPE(OUTLINE(ARC("-2 0", "0 2") ARC("2 0", "1 1") ARC("0 0", "-1 1"))), M_PI},
        {SHAPE(OUTLINE(V("0 0") V("1 0") V("2 0") V("0 2") V("0 0"))), 2},
        {SHAPE(OUTLINE(V("0 0") V("1 0") V("1 1e-5") V("0 1e-5"))), 1e-5},
        {SHAPE(HOLES(PLATE, CIRCLE("2 5", "1.9999"), CIRCLE("6 5", "2"))), 100},
        /* The first hole's vertices lie on the line between the outside's. */
        {SHAPE(HOLES(CIRCLE("0 0", "5"), CIRCLE("0 0", "1"), CIRCLE("0 3", "1"))), 25 * M_PI},
    };
    for (size_t i = 0; i < COUNT(cases) * COUNT(placements); i++) {
        struct placement placement = placements[i % COUNT(placements)];
        const struct job *job =
            expect_job(parse_placed(cases[i / COUNT(placements)].job, placement));
        const struct job_geometry *geometry = &job->bodies[0].geometry;
        double area = job_outline_area(&geometry->outlines[0]) / pow(placement.scale, 2);
        assert_near(area, cases[i / COUNT(placements)].area, 1e-7);
        assert_true(geometry->outline_count == 1 || job_outline_area(&geometry->outlines[1]) < 0);
    }
}

static void unsound_shapes_are_refused(void **state)
{
    (void)state;
    static const struct fault_case cases[] = {
        {SHAPE(OUTLINE(V("0 0") V("2 2") V("2 0") V("0 2"))), GEOMETRY "/outline", "0 and 2"},
        /* A vertex on another edge; an edge that turns back along the last. */
        {SHAPE(OUTLINE(V("0 0") V("4 0") V("4 3") V("2 0") V("0 3"))), GEOMETRY "/outline",
         "touches"},
        {SHAPE(OUTLINE(V("0 0") V("4 0") V("2 0"))), GEOMETRY "/outline", "touches"},
        /* An arc through the far side, tangent to it, and through its own neighbour. */
        {SHAPE(OUTLINE(V("0 0") V("4 0") ARC("4 1", "2 -0.5") V("0 1"))), GEOMETRY "/outline",
         "crosses"},
        {SHAPE(OUTLINE(V("0 0") V("4 0") ARC("4 1", "2 0") V("0 1"))), GEOMETRY "/outline",
         "touches"},
        {SHAPE(OUTLINE(V("0 0") ARC("4 0", "3 -0.2") V("0 3"))), GEOMETRY "/outline", "crosses"},
        {SHAPE(OUTLINE(ARC("5 0", "3 4") ARC("-5 0", "0 5"))), GEOMETRY "/outline", "touches"},
        {SHAPE(OUTLINE(V("0 0") V("1 0"))), GEOMETRY "/outline", "encloses nothing"},
        {SHAPE(OUTLINE(V("0 0") V("1 0") V("1 0") V("0 1"))), GEOMETRY "/outline/1/at",
         "same point"},
        {SHAPE(OUTLINE(ARC("0 0", "1 0") V("2 0") V("0 1"))), GEOMETRY "/outline/0/through",
         "in line"},
        {SHAPE(HOLES(PLATE, CIRCLE("5 5", "1"), CIRCLE("8 2", "2"))), GEOMETRY "/holes/1",
         "the outside"},
        {SHAPE(HOLES(PLATE, CIRCLE("15 5", "1"), CIRCLE("5 5", "1"))), GEOMETRY "/holes/0",
         "lies outside"},
        {SHAPE(HOLES(PLATE, CIRCLE("5 5", "20"), CIRCLE("5 5", "1"))), GEOMETRY "/holes/0",
         "lies outside"},
        {SHAPE(HOLES(PLATE, CIRCLE("3 3", "2.5"), CIRCLE("6 7", "2.5"))), GEOMETRY "/holes/1",
         "hole 0"},
        {SHAPE(HOLES(PLATE, CIRCLE("5 5", "1"), CIRCLE("5 5", "1"))), GEOMETRY "/holes/1",
         "overlaps"},
        {SHAPE(HOLES(PLATE, CIRCLE("5 5", "1"), CIRCLE("5 5", "3"))), GEOMETRY "/holes/0",
         "inside hole 1"},
        {SHAPE(HOLES(CIRCLE("0 0", "10"), CIRCLE("3 4", "5"), CIRCLE("-5 0", "1"))),
         GEOMETRY "/holes/0", "touches the outside"},
    };
    for (size_t i = 0; i < COUNT(cases) * COUNT(placements); i++) {
        const struct fault_case *own = &cases[i / COUNT(placements)];
        parse_placed(own->job, placements[i % COUNT(placements)]);
        expect_fault(own->pointer, own->phrase);
    }
}

static void probes_may_miss_a_curve_by_a_hair(void **state)
{
    (void)state;
#define PROBE(at)                                                                                  \
    PLANE(HOLES(CIRCLE("0 0", "20"), CIRCLE("0 0", "1"), OUTLINE(V("5 0") V("9 0") V("5 4"))), "", \
          ",'probes':[{'name':'p','body':'b','at':<" at ">}]")
    const char *inside[] = {PROBE("14.15 14.15"), PROBE("0.71 0.70"), PROBE("7 2"), PROBE("-9 0")};
    const char *outside[] = {PROBE("14.3 14.3"), PROBE("0.6 0.6"), PROBE("6.99 1.99"),
                             PROBE("0 0")};
    for (size_t i = 0; i < COUNT(inside) * COUNT(placements); i++) {
        expect_job(parse_placed(inside[i % COUNT(inside)], placements[i / COUNT(inside)]));
        parse_placed(outside[i % COUNT(inside)], placements[i / COUNT(inside)]);
        expect_fault("/probes/0/at", "outside body");
    }
}

static void probes_in_solids(void **state)
{
    (void)state;
#define RING OUTLINE("{'at':[1,0]},{'at':[2,0]},{'at':[2,1]},{'at':[1,1]}")
    static const char *const cases[][3] = {
        {"'box':{'min':[0,0,0],'max':[1,2,3]}", "1,2,3", "1,2,3.01"},
        {"'sphere':{'center':[1,0,0],'radius':1}", "1.578,0.578,0.578", "1.6,0.6,0.6"},
        {"'cylinder':{'base':[0,0,0],'axis':[0,3,4],'radius':1}", "1,3,4", "0,3.1,4"},
        {"'extrude':{" RING ",'from':5,'to':4}", "1,1,4", "1.5,0.5,3.9"},
        {"'revolve':{" RING ",'degrees':90}", "1.415,1,-1.415", "1,0.5,1"},
        {"'revolve':{" RING "}", "-1,0.5,1", "0,0.5,0"},
    };
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        char text[TEXT_SIZE];
        snprintf(text, sizeof text,
                 SOLID("%s", "", ",'probes':[{'name':'p','body':'b','at':[%s]}]"), cases[i / 2][0],
                 cases[i / 2][1 + i % 2]);
        if (i % 2 == 0) {
            expect_job(parse(text));
        } else {
            parse(text);
            expect_fault("/probes/0/at", "outside body");
        }
    }
}

enum {
    EDGES = 4,
    SAMPLES = 60, /* an edge */
};

static double side_of(vec a, vec b, vec point)
{
    return vec_cross(vec_sub(b, a), vec_sub(point, a)).c[2];
}

static bool polygon_crosses_itself(const vec *points, int count)
{
    for (int i = 0; i < count; i++) {
        for (int j = i + 2; j < count - (i == 0); j++) {
            vec a = points[i];
            vec b = points[i + 1];
            vec c = points[j];
            vec d = points[(j + 1) % count];
            if (side_of(a, b, c) * side_of(a, b, d) < -1e-24 &&
                side_of(c, d, a) * side_of(c, d, b) < -1e-24) {
                return true;
            }
        }
    }
    return false;
}

/* Samples an arc from its chord and half its sweep, closely near its ends. */
static vec along_arc(vec start, vec end, double half, double share)
{
    double angle = half * (share - 1);
    vec chord = vec_scale(sin(half * share) / sin(half), vec_sub(end, start));
    return vec_add(start, (vec){{cos(angle) * chord.c[0] - sin(angle) * chord.c[1],
                                 sin(angle) * chord.c[0] + cos(angle) * chord.c[1]}});
}

static void random_outlines_agree_with_their_fine_polygons(void **state)
{
    (void)state;
    int accepted = 0;
    for (int trial = 0; trial < 300; trial++) {
        vec corners[EDGES];
        vec points[EDGES * SAMPLES];
        char vertices[TEXT_SIZE] = "";
        for (int e = 0; e < EDGES; e++) {
            corners[e] = (vec){{random_unit()}};
            corners[e].c[1] = random_unit();
        }
        for (int e = 0; e < EDGES; e++) {
            bool is_arc = random_unit() < 0.6;
            double half = is_arc ? 4 * random_unit() - 2 : 1e-12;
            vec end = corners[(e + 1) % EDGES];
            vec through = along_arc(corners[e], end, half, 0.3);
            job_text_append(vertices, sizeof vertices, "{'at':[%.17g,%.17g],", corners[e].c[0],
                            corners[e].c[1]);
            if (is_arc) {
                job_text_append(vertices, sizeof vertices, "'through':[%.17g,%.17g]", through.c[0],
                                through.c[1]);
            }
            job_text_append(vertices, sizeof vertices, "},");
            for (int s = 0; s < SAMPLES; s++) {
                double share = (1 - cos(M_PI * s / SAMPLES)) / 2;
                points[e * SAMPLES + s] = along_arc(corners[e], end, half, share);
            }
        }
        char text[2 * TEXT_SIZE];
        snprintf(text, sizeof text, SHAPE(OUTLINE("%s")), vertices);
        assert_int_equal(parse(text), !polygon_crosses_itself(points, EDGES * SAMPLES));
        accepted += parsed != NULL;
    }
    assert_in_range(accepted, 30, 270);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_shapes_are_accepted_with_their_area),
        cmocka_unit_test(unsound_shapes_are_refused),
        cmocka_unit_test(probes_may_miss_a_curve_by_a_hair),
        cmocka_unit_test(probes_in_solids),
        cmocka_unit_test(random_outlines_agree_with_their_fine_polygons),
    };
    return cmocka_run_group_tests(tests, NULL, release_parse);
}
