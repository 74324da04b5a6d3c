/* The surfaces that imported meshes stand for, against the shapes that Gmsh meshed. */
#include <stdio.h>
#include <stdlib.h>

#include "geometry/shape_parts.h"
#include "mesher/bisect/bisect.h"
#include "support/exported.h"
#include "support/meshed.h"

#define KERNEL(size)                                                                               \
    "SetFactory('OpenCASCADE'); Mesh.MeshSizeMin=" #size "; Mesh.MeshSizeMax=" #size ";"
#define ALL_2D ",'boundaries':{'skin':{'within':{'min':[-99,-99],'max':[99,99]}}}"
#define ALL_3D ",'boundaries':{'skin':{'within':{'min':[-99,-99,-99],'max':[99,99,99]}}}"
#define TOUCHING(point, normal)                                                                    \
    ",'obstacles':[{'name':'o','plane':{'point':[" point "],'normal':[" normal "]}}],"             \
    "'contacts':[{'name':'c','between':['b.skin','o']}]"

/* The signed distance from the true surface, in the frame that it was meshed in. */
typedef double distance_function(vec at);

/* No axis of the turned frame is a coordinate axis, and no centre a round number. */
static int dim;

static vec turn_by(vec at, int axis, double angle)
{
    vec across = vec_reject(at, vec_axis(axis));
    at = vec_step(at, cos(angle) - 1, across);
    return vec_step(at, sin(angle), vec_cross(vec_axis(axis), across));
}

static vec place(vec at)
{
    at.c[0] += M_E;
    return turn_by(turn_by(at, 2, 0.4), 0, dim == 2 ? 0 : 0.7);
}

static vec unplace(vec at)
{
    at = turn_by(turn_by(at, 0, dim == 2 ? 0 : -0.7), 2, -0.4);
    at.c[0] -= M_E;
    return at;
}

static vec true_normal(distance_function *distance, vec at)
{
    vec slope = {{0}};
    for (int i = 0; i < dim; i++) {
        slope.c[i] = distance(unplace(vec_step(at, 1e-7, vec_axis(i)))) -
                     distance(unplace(vec_step(at, -1e-7, vec_axis(i))));
    }
    return vec_unit(slope);
}

/* Of the model that Gmsh holds. */
static void recognise(bool rounded, bool in_contact)
{
    size_t size = 0;
    move_nodes(place);
    if (rounded) {
        move_nodes(six_digits);
    }
    char *bytes = export_mesh("msh", 4.1, false, &size);
    const char *job = dim == 2 ? PLANE(FILE_MESH, ALL_2D, TOUCHING("0,-99", "0,1"))
                               : SOLID(FILE_MESH, ALL_3D, TOUCHING("0,-99,0", "0,1,0"));
    release_mesh(NULL);
    expect_job(parse_with_file(job, bytes, size));
    free(bytes);
    parsed->contact_count = in_contact;
    assert_true(shape_create(parsed, &shape, &failure));
}

struct survey {
    double miss;       /* the greatest distance of a projected point from the true surface */
    double tilt;       /* likewise of its normal from the true one */
    index_t counts[3]; /* of faces of each form */
    index_t inferred;
};

static struct survey survey(distance_function *distance)
{
    static const double weights[][3] = {
        {0.5, 0.5, 0}, {0.8, 0.1, 0.1}, {0.1, 0.6, 0.3}, {0.2, 0.1, 0.7}};
    struct survey found = {0};
    for (index_t face = 0; face < shape->imported.mesh->facet_count; face++) {
        found.counts[shape_form(shape, face)]++;
        found.inferred += shape_is_inferred(shape, face);
        for (size_t w = dim - 2; w < COUNT(weights); w++) {
            vec at = {{0}};
            for (int i = 0; i < 3; i++) {
                at = vec_step(at, weights[w][i], imported_corner(&shape->imported, face, i));
            }
            struct shape_point foot = shape_project(shape, face, at);
            double miss = fabs(distance(unplace(foot.position)));
            /* A plane face's chord may cut across a hole. */
            if (shape_form(shape, face) == SHAPE_FLAT && dim == 3 && miss > 1e-3) {
                continue;
            }
            found.miss = fmax(found.miss, miss);
            found.tilt =
                fmax(found.tilt, vec_distance(foot.normal, true_normal(distance, foot.position)));
        }
    }
    return found;
}

/* A rectangle 8 by 4 with corners of radius 1.5. */
static double rounded_plate(vec at)
{
    return hypot(fmax(fabs(at.c[0]) - 2.5, 0), fmax(fabs(at.c[1]) - 0.5, 0)) - 1.5;
}

static double ring(vec at)
{
    return fabs(hypot(at.c[0], at.c[1]) - 3) - 1;
}

static double tube(vec at)
{
    return fmax(ring(at), fabs(at.c[2] - 1) - 1);
}

static double ball(vec at)
{
    return vec_norm(at) - 3;
}

static double cone(vec at)
{
    return fmax(0.8 * (hypot(at.c[0], at.c[1]) - 4) + 0.6 * at.c[2], fabs(at.c[2] - 1.5) - 1.5);
}

static double torus(vec at)
{
    return hypot(hypot(at.c[0], at.c[1]) - 3, at.c[2]) - 1.2;
}

/* A cylinder of radius 4 and length 5, whose edges are rounded to radius 1.5. */
static double roller(vec at)
{
    return hypot(fmax(hypot(at.c[0], at.c[1]) - 2.5, 0), fmax(fabs(at.c[2]) - 1, 0)) - 1.5;
}

#define RING                                                                                       \
    "Disk(1)={0,0,0,4}; Disk(2)={0,0,0,2}; "                                                       \
    "BooleanDifference(3)={Surface{1};Delete;}{Surface{2};Delete;};"

static const struct {
    int dim;
    int fit_count;
    bool has_flats;
    distance_function *distance;
    const char *model;
} exact_shapes[] = {
    {2, 4, true, rounded_plate, KERNEL(0.45) "Rectangle(1)={-4,-2,0,8,4,1.5};"},
    {2, 2, false, ring, KERNEL(0.8) RING "Recombine Surface{3};"},
    {3, 2, true, tube, KERNEL(0.8) RING "Extrude{0,0,2}{Surface{3};}"},
    {3, 2, true, tube,
     KERNEL(0.8) RING "Recombine Surface{3}; Extrude{0,0,2}{Surface{3};Layers{1};Recombine;}"},
    {3, 1, false, ball, KERNEL(0.9) "Sphere(1)={0,0,0,3};"},
    {3, 1, true, cone, KERNEL(0.7) "Cone(1)={0,0,0,0,0,3,4,1.75};"},
    {3, 1, false, torus, KERNEL(0.45) "Torus(1)={0,0,0,3,1.2};"},
    {3, 3, true, roller, KERNEL(0.55) "Cylinder(1)={0,0,-2.5,0,0,5,4}; Fillet{1}{1,3}{1.5}"},
};

static void exact_shapes_are_found_at_either_order(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4 * COUNT(exact_shapes); i++) {
        int order = 1 + (int)(i % 2);
        bool rounded = i / 2 % 2;
        dim = exact_shapes[i / 4].dim;
        /* Serendipity faces have no node on their diagonals. */
        set_option("Mesh.SecondOrderIncomplete", rounded);
        mesh_model(exact_shapes[i / 4].model, dim, order);
        recognise(rounded, true);
        struct survey found = survey(exact_shapes[i / 4].distance);
        assert_int_equal(shape->imported.fits.count, exact_shapes[i / 4].fit_count);
        assert_near(found.miss, 0, rounded ? 2e-5 : 1e-9);
        assert_near(found.tilt, 0, rounded ? 2e-5 : 1e-7);
        assert_int_equal(found.counts[SHAPE_FLAT] > 0, exact_shapes[i / 4].has_flats);
        assert_int_equal(found.inferred, order == 1 ? found.counts[SHAPE_CURVED] : 0);
    }
    set_option("Mesh.SecondOrderIncomplete", 0);
}

/* To first order, which is enough so near it. */
static double ellipsoid(vec at)
{
    vec scaled = {{at.c[0] / 4, at.c[1] / 3, at.c[2] / 2.5}};
    vec slope = {{scaled.c[0] / 4, scaled.c[1] / 3, scaled.c[2] / 2.5}};
    return (vec_norm(scaled) - 1) * vec_norm(scaled) / vec_norm(slope);
}

static double half_ellipsoid(vec at)
{
    return fmax(ellipsoid(at), -at.c[1]);
}

static vec stretch(vec at)
{
    return (vec){{4 * at.c[0], 3 * at.c[1], 2.5 * at.c[2]}};
}

/* A point of a curved face's edge is on its neighbour too, and if that is curved their normals
 * agree. Projections from far beyond a face still land near the shape. */
static void expect_no_cracks(void)
{
    const struct imported *imported = &shape->imported;
    const index_t *facets = imported->mesh->facets;
    index_t count = imported->mesh->facet_count * dim;
    for (index_t i = 0; i < count; i++) {
        index_t face = i / dim;
        index_t next = dim == 2 ? i : 3 * face + (i + 1) % 3;
        if (shape_form(shape, face) != SHAPE_CURVED) {
            continue;
        }
        vec corner = imported->mesh->nodes[facets[i]];
        vec at = vec_step(corner, 0.25, vec_sub(imported->mesh->nodes[facets[next]], corner));
        at = vec_step(at, dim == 2 ? 0 : 0.75, imported->faces[face].bends[i % dim]);
        struct shape_point own = shape_project(shape, face, at);
        for (index_t j = 0; j < count; j++) {
            if (facets[j] == facets[next] &&
                (dim == 2 || facets[j - j % 3 + (j + 1) % 3] == facets[i])) {
                struct shape_point other = shape_project(shape, j / dim, at);
                assert_near(vec_distance(other.position, at) + vec_distance(own.position, at), 0,
                            1e-12);
                assert_true(shape_form(shape, j / dim) == SHAPE_FLAT ||
                            vec_distance(own.normal, other.normal) < 1e-10);
            }
        }
        vec beyond = vec_step(
            corner, 1, vec_sub(corner, imported_chord_middle(imported, face, i % dim + dim - 2)));
        struct shape_point far = shape_project(shape, face, beyond);
        assert_near(ellipsoid(unplace(far.position)), 0, 0.15);
        assert_near(vec_distance(far.normal, true_normal(ellipsoid, far.position)), 0, 0.35);
    }
}

static void other_shapes_get_patches_that_converge(void **state)
{
    (void)state;
    for (int form = 0; form < 4; form++) {
        dim = 2 + form / 2;
        int order = 1 + form % 2;
        struct survey found[2];
        for (int fine = 0; fine < 2; fine++) {
            char model[400];
            double size = fine ? 0.125 : 0.25;
            (void)snprintf(
                model, sizeof model,
                "SetFactory('OpenCASCADE'); Mesh.MeshSizeMin=%g; Mesh.MeshSizeMax=%g; %s", size,
                size,
                dim == 2 ? "Disk(1)={0,0,0,1}; Rectangle(2)={-2,0,0,4,2}; "
                           "BooleanIntersection{Surface{1};Delete;}{Surface{2};Delete;}"
                         : "Sphere(1)={0,0,0,1,-Pi/2,Pi/2,Pi};");
            mesh_model(model, dim, order);
            move_nodes(stretch);
            recognise(false, true);
            found[fine] = survey(half_ellipsoid);
            assert_int_equal(shape->imported.fits.count, 0);
            assert_int_equal(found[fine].inferred,
                             order == 1 ? found[fine].counts[SHAPE_CURVED] : 0);
            expect_no_cracks();
        }
        /* The chords miss by 8e-3. */
        assert_true(found[1].miss < (order == 1 ? 4e-3 : 1e-4));
        assert_true(found[1].miss < found[0].miss / (order == 1 ? 3 : 6));
    }
}

static void no_shape_is_fitted_by_chance_to_rounded_nodes(void **state)
{
    (void)state;
    for (int form = 0; form < 4; form++) {
        dim = 2 + form / 2;
        mesh_model(dim == 2 ? KERNEL(0.03) "Disk(1)={0,0,0,1};"
                            : KERNEL(0.12) "Sphere(1)={0,0,0,1};",
                   dim, 1 + form % 2);
        move_nodes(stretch);
        recognise(true, true);
        assert_int_equal(shape->imported.fits.count, 0);
        assert_int_equal(survey(ellipsoid).counts[SHAPE_FLAT], 0);
    }
}

/* The top runs through these points, from right to left. */
#define ROOF(points, last)                                                                         \
    "p[]={" points "}; For i In {0:" #last "}\n Point(i+1)={p[2*i],p[2*i+1],0}; \nEndFor\n"        \
    "Point(" #last "+2)={0,-2,0}; Point(" #last "+3)={9,-2,0}; n=" #last "+3;"                     \
    "For i In {1:n}\n Line(i)={i,i%n+1}; \nEndFor\nCurve Loop(1)={1:n}; Plane Surface(1)={1};"

static void shallow_corners_are_no_curves(void **state)
{
    (void)state;
    static const char *const roofs[] = {
        ROOF("9,0, 4,0.5, 0,0", 2),                      /* a blunt wedge */
        ROOF("9,0, 4,0.004, 0,0", 2),                    /* a kink */
        ROOF("9,-0.2, 8,0, 1,0, 0,-0.2", 3),             /* two chamfers, which lie on a circle */
        ROOF("9,-1.8, 5,-0.1, 4.6,0, 4.2,0.05, 0,0", 4), /* a corner broken twice */
    };
    for (size_t i = 0; i < 4 * COUNT(roofs); i++) {
        char model[1000];
        dim = 2 + (int)(i % 2);
        bool fine = i / 2 % 2;
        (void)snprintf(model, sizeof model,
                       "Mesh.MeshSizeMin=0; Mesh.MeshSizeMax=9; %s Transfinite Curve{1:n}=%d; %s",
                       roofs[i / 4], fine ? 4 : 2,
                       dim == 2 ? "" : "Extrude{0,0,1}{Surface{1};Layers{1};}");
        mesh_model(model, dim, 1);
        recognise(false, true);
        vec exact[200] = {0};
        index_t count = shape->imported.mesh->facet_count;
        assert_in_range(count, 5, COUNT(exact));
        for (int rounded = 0; rounded < 2; rounded++) {
            for (index_t face = 0; face < count; face++) {
                vec corner = imported_corner(&shape->imported, face, 0);
                exact[face] = rounded ? exact[face] : shape->imported.faces[face].normal;
                assert_int_equal(shape_form(shape, face), SHAPE_FLAT);
                /* Six digits tilt a plane 0.2 wide, at x = 11, by up to 2 x 7e-5 / 0.2. */
                assert_near(vec_distance(shape_project(shape, face, corner).normal, exact[face]), 0,
                            rounded ? 7e-4 : 1e-10);
            }
            move_nodes(unplace);
            recognise(true, true);
        }
    }
}

/* Six digits cannot tell these faces from their neighbours' planes, nor their bends from none. */
static void a_circle_finer_than_its_rounding_is_still_a_circle(void **state)
{
    (void)state;
    dim = 2;
    for (int order = 1; order <= 2; order++) {
        mesh_model(
            "SetFactory('OpenCASCADE'); Mesh.MeshSizeMin=0; Mesh.MeshSizeMax=0.5;" RING
            "Field[1]=MathEval; Field[1].F='0.002+0.05*Sqrt(x^2+(y-4)^2)'; Background Field=1;",
            2, order);
        recognise(true, true);
        struct survey found = survey(ring);
        assert_int_equal(found.counts[SHAPE_FLAT], 0);
        assert_near(found.miss + found.tilt, 0, 1e-5);
    }
}

static void outside_contacts_facets_stay_and_get_smooth_normals(void **state)
{
    (void)state;
    dim = 3;
    mesh_model(KERNEL(0.9) "Sphere(1)={0,0,0,3};", dim, 1);
    recognise(false, false);
    for (index_t i = 0; i < 3 * shape->imported.mesh->facet_count; i++) {
        vec corner = imported_corner(&shape->imported, i / 3, i % 3);
        vec middle = imported_chord_middle(&shape->imported, i / 3, i % 3);
        assert_int_equal(shape_form(shape, i / 3), SHAPE_FACETED);
        assert_false(shape_is_inferred(shape, i / 3));
        assert_near(
            vec_distance(shape_project(shape, i / 3, corner).normal, true_normal(ball, corner)), 0,
            1e-7);
        assert_near(vec_distance(shape_project(shape, i / 3, middle).position, middle), 0, 1e-14);
    }
}

static bool twice(void *context, index_t ancestor, int generation, const vec *corners)
{
    (void)context;
    (void)ancestor;
    (void)corners;
    return generation < 2;
}

static void bisection_moves_new_nodes_onto_the_surface(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        dim = 2 + (int)i / 2;
        mesh_model(exact_shapes[dim == 2 ? 0 : 2].model, dim, 1 + (int)i % 2);
        recognise(false, true);
        parsed->degree = 1;
        remesh(NULL, NULL);
        index_t coarse = mesh->facet_count;
        struct mesh *fine = NULL;
        assert_true(bisect_mesh(parsed, shape, mesh, twice, NULL, INT32_MAX, &fine, &failure));
        mesh_destroy(mesh);
        mesh = fine;
        assert_true(mesh->facet_count > 1.3 * coarse);
        for (index_t k = 0; k < mesh->facet_count * dim; k++) {
            vec at = unplace(mesh->nodes[mesh->facets[k]]);
            assert_near(dim == 2 ? rounded_plate(at) : tube(at), 0, 1e-9);
        }
    }
}

static int stop(void **state)
{
    release_mesh(state);
    return stop_gmsh(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_shapes_are_found_at_either_order),
        cmocka_unit_test(other_shapes_get_patches_that_converge),
        cmocka_unit_test(no_shape_is_fitted_by_chance_to_rounded_nodes),
        cmocka_unit_test(shallow_corners_are_no_curves),
        cmocka_unit_test(a_circle_finer_than_its_rounding_is_still_a_circle),
        cmocka_unit_test(outside_contacts_facets_stay_and_get_smooth_normals),
        cmocka_unit_test(bisection_moves_new_nodes_onto_the_surface),
    };
    return cmocka_run_group_tests(tests, start_gmsh, stop);
}
