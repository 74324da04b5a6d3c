/* A shaft in a hub, whose cylinders and circles a STEP file stores as splines. */
#include <stdlib.h>
#include <string.h>

#include "geometry/cad_versions.h"
#include "step_files.h"
#include "json/encoding.h"

#define BODY(name, solid)                                                                          \
    "{'name':'" name "','material':'m','geometry':{'step':{'file':'f','solid':" solid "}},"        \
    "'boundaries':{'fit':{'within':{'min':[-11,-11,-50],'max':[11,11,50]}}}}"

static const char job[] =
    "{'model':'3d'," MATERIALS
    ",'bodies':[" BODY("a", "0") "," BODY("b", "1") "]" CONTACT("fit", "fit", "") "}";

enum form {
    EXACT,
    RATIONAL, /* exact too */
    CUBIC,    /* two halves of 3 Bezier arcs each, out of round by 2.4e-5 of the radius */
    FITTED,   /* one closed spline through 36 points */
    RIMS,     /* an exact cylinder between cubic rims */
    LOBED,    /* cubic, with five lobes of 1e-3 of the radius */
};

struct rod {
    enum form form;
    double radius;
    double from;
    double to;
    double seam; /* its angle */
};

/* The control points of Bezier arcs round a circle, three to an arc. */
static vec control_point(struct rod rod, int arcs, int index)
{
    int knot = (index + 1) / 3;
    double angle = rod.seam + 2 * M_PI * knot / arcs;
    double handle = (index - 3 * knot) * 4.0 / 3 * tan(M_PI / 2 / arcs);
    double radius = rod.radius * (1 + (rod.form == LOBED ? 1e-3 * cos(5 * angle) : 0));
    return (vec){{radius * (cos(angle) - handle * sin(angle)),
                  radius * (sin(angle) + handle * cos(angle)), rod.from}};
}

static int extrude(struct rod rod, int *curves, size_t count)
{
    int loop = gmshModelOccAddCurveLoop(curves, count, -1, &status);
    int face[2] = {2, gmshModelOccAddPlaneSurface(&loop, 1, -1, &status)};
    int *made = NULL;
    size_t length = 0;
    gmshModelOccExtrude(face, 2, 0, 0, rod.to - rod.from, &made, &length, NULL, 0, NULL, 0, 0,
                        &status);
    int solid = made[3];
    gmshFree(made);
    return solid;
}

static int add_cubic_rod(struct rod rod)
{
    enum {
        MOST_ARCS = 10
    };
    int arcs = rod.form == LOBED ? MOST_ARCS : 6;
    int points[3 * MOST_ARCS + 1];
    double knots[MOST_ARCS];
    int repeats[MOST_ARCS];
    for (int i = 0; i <= 3 * arcs; i++) {
        vec at = control_point(rod, arcs, i);
        points[i] = i < 3 * arcs ? gmshModelOccAddPoint(at.c[0], at.c[1], at.c[2], 0, -1, &status)
                                 : points[0];
    }
    size_t half = (size_t)arcs / 2;
    for (size_t i = 0; i <= half; i++) {
        knots[i] = 10.0 * (double)i; /* about the length, as most programs have it */
        repeats[i] = i == 0 || i == half ? 4 : 3;
    }
    int curves[2];
    for (size_t i = 0; i < 2; i++) {
        curves[i] = gmshModelOccAddBSpline(&points[3 * half * i], 3 * half + 1, -1, 3, NULL, 0,
                                           knots, half + 1, repeats, half + 1, &status);
    }
    return extrude(rod, curves, 2);
}

static int add_fitted_rod(struct rod rod)
{
    int points[37];
    for (int i = 0; i < 36; i++) {
        double angle = rod.seam + i * M_PI / 18;
        points[i] = gmshModelOccAddPoint(rod.radius * cos(angle), rod.radius * sin(angle), rod.from,
                                         0, -1, &status);
    }
    points[36] = points[0];
    return extrude(rod, (int[]){cad_add_spline(points, 37, &status)}, 1);
}

static int add_rod(struct rod rod)
{
    if (rod.form == FITTED) {
        return add_fitted_rod(rod);
    }
    if (rod.form == CUBIC || rod.form == LOBED) {
        return add_cubic_rod(rod);
    }
    int solid = gmshModelOccAddCylinder(0, 0, rod.from, 0, 0, rod.to - rod.from, rod.radius, -1,
                                        2 * M_PI, &status);
    gmshModelOccRotate((int[]){3, solid}, 2, 0, 0, 0, 0, 0, 1, rod.seam, &status);
    if (rod.form == RATIONAL) {
        stretch(solid, 1, 1, 1);
    }
    return solid;
}

/* Gives the next edge of the file that is a circle of the rod's radius a spline at this height. */
static void redraw_rim(struct rod rod, double z, int first_entity)
{
    char old[64] = "";
    for (const char *at = step_text; !old[0]; at++) {
        at = strstr(at, "= SURFACE_CURVE('',#");
        assert_non_null(at);
        long curve = strtol(strchr(at, '#') + 1, NULL, 10);
        char record[64] = "";
        job_text_append(record, sizeof(record), "\n#%ld = CIRCLE('',", curve);
        const char *circle = strstr(step_text, record);
        if (circle && strtod(strchr(circle + strlen(record), ',') + 1, NULL) == rod.radius) {
            job_text_append(old, sizeof(old), "SURFACE_CURVE('',#%ld,", curve);
        }
    }
    char text[4096] = "DATA;";
    for (int i = 0; i <= 18; i++) {
        vec at = control_point(rod, 6, i);
        job_text_append(text, sizeof(text), "#%d=CARTESIAN_POINT('',(%.12f,%.12f,%f));",
                        first_entity + 1 + i, at.c[0], at.c[1], z);
    }
    job_text_append(text, sizeof(text), "#%d=B_SPLINE_CURVE_WITH_KNOTS('',3,", first_entity);
    for (int i = 0; i <= 18; i++) {
        job_text_append(text, sizeof(text), "%s#%d", i ? "," : "(", first_entity + 1 + i);
    }
    job_text_append(
        text, sizeof(text),
        "),.UNSPECIFIED.,.T.,.F.,(4,3,3,3,3,3,4),(0.,1.,2.,3.,4.,5.,6.),.UNSPECIFIED.);");
    edit_file("DATA;", text);
    text[0] = '\0';
    job_text_append(text, sizeof(text), "SURFACE_CURVE('',#%d,", first_entity);
    edit_file(old, text);
}

/* The hub runs from 0 to 20, with a bore of radius 10. */
static void mesh_fit(enum form bore, struct rod shaft)
{
    begin_file();
    int hub[2] = {3, add_rod((struct rod){EXACT, 20, 0, 20, 0})};
    int tool[2] = {3, add_rod((struct rod){bore, 10, -5, 25, 0})};
    int *pairs = NULL;
    int **history = NULL;
    size_t *lengths = NULL;
    size_t length = 0;
    size_t count = 0;
    gmshModelOccCut(hub, 2, tool, 2, &pairs, &length, &history, &lengths, &count, -1, 1, 1,
                    &status);
    for (size_t i = 0; i < count; i++) {
        gmshFree(history[i]);
    }
    gmshFree(history);
    gmshFree(lengths);
    gmshFree(pairs);
    add_rod(shaft);
    end_file();
    if (shaft.form == RIMS) {
        redraw_rim(shaft, shaft.to, 90000);
        redraw_rim(shaft, shaft.from, 91000);
    }
    mesh_file(job);
}

static bool is_round(index_t facet, int body)
{
    return facet_is_in(facet, body, "fit") &&
           shape_form(shape, mesh->facet_surface[facet]) == SHAPE_CURVED;
}

/* Whether each corner of a facet of the bore has one of the other straight out from the axis. */
static bool faces_radially(index_t bore, index_t other, double radius)
{
    int found = 0;
    for (int i = 0; i < 9; i++) {
        vec at = facet_point(bore, i / 3);
        vec facing = {{at.c[0] * radius / 10, at.c[1] * radius / 10, at.c[2]}};
        found += vec_distance(facing, facet_point(other, i % 3)) < 1e-5;
    }
    return found == 3;
}

/* Both sides lie on their true cylinders, and the overlap has the same facets on both. */
static void check_fit(struct rod shaft)
{
    double matched = 0;
    for (index_t a = 0; a < mesh->facet_count; a++) {
        for (int body = 0; body < 2; body++) {
            vec at = facet_point(a, 0);
            if (is_round(a, body)) {
                assert_near(hypot(at.c[0], at.c[1]), body ? shaft.radius : 10, 1e-5);
            }
        }
        if (!is_round(a, 0)) {
            continue;
        }
        int twins = 0;
        for (index_t b = 0; b < mesh->facet_count; b++) {
            twins += is_round(b, 1) && faces_radially(a, b, shaft.radius);
        }
        double z = (facet_point(a, 0).c[2] + facet_point(a, 1).c[2] + facet_point(a, 2).c[2]) / 3;
        assert_int_equal(twins, z > shaft.from && z < shaft.to);
        matched += twins * facet_area(a);
    }
    double length = fmin(shaft.to, 20) - fmax(shaft.from, 0);
    assert_near(matched / (20 * M_PI * length), 1, 0.01);
}

static void spline_cylinders_match(void **state)
{
    (void)state;
    const struct {
        enum form bore;
        struct rod shaft;
    } cases[] = {
        {EXACT, {RATIONAL, 10, -6, 30, 0.7}}, {RATIONAL, {RATIONAL, 10, 0, 20, 0.7}},
        {RATIONAL, {EXACT, 10.01, 5, 27, 2}}, {RATIONAL, {RATIONAL, 10.01, -6, 30, 0}},
        {EXACT, {CUBIC, 10, 0, 20, 0}},       {CUBIC, {RATIONAL, 10.01, 5, 27, 2}},
        {FITTED, {FITTED, 10, -6, 30, 5.05}}, {CUBIC, {CUBIC, 10.01, 4, 15, 4}},
        {EXACT, {RIMS, 10.01, 0, 15, 0.7}},   {RATIONAL, {RATIONAL, 10, 5, 27, 1e-6}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        mesh_fit(cases[i].bore, cases[i].shaft);
        check_fit(cases[i].shaft);
        remesh(uniform_size, &(double){5});
        check_fit(cases[i].shaft);
    }
}

static void slight_lobes_are_kept(void **state)
{
    (void)state;
    mesh_fit(EXACT, (struct rod){LOBED, 10, 0, 20, 0});
    double least = INFINITY;
    double greatest = 0;
    for (index_t i = 0; i < mesh->facet_count; i++) {
        if (is_round(i, 1)) {
            vec at = facet_point(i, 0);
            least = fmin(least, hypot(at.c[0], at.c[1]));
            greatest = fmax(greatest, hypot(at.c[0], at.c[1]));
        }
    }
    assert_near(least, 9.99, 0.002);
    assert_near(greatest, 10.01, 0.002);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spline_cylinders_match),
        cmocka_unit_test(slight_lobes_are_kept),
    };
    int failed = cmocka_run_group_tests(tests, NULL, release_mesh);
    free(step_text);
    return failed;
}
