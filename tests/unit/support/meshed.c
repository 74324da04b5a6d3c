#include "support/meshed.h"

#include <stdlib.h>
#include <string.h>

struct shape *shape;
struct mesh *mesh;
struct error failure;

vec facet_point(index_t facet, int corner)
{
    return mesh->nodes[mesh->facets[facet * mesh->dim + corner]];
}

static vec facet_normal(index_t facet)
{
    vec first = vec_sub(facet_point(facet, 1), facet_point(facet, 0));
    if (mesh->dim == 2) {
        return vec_cross(first, vec_axis(2));
    }
    return vec_scale(0.5, vec_cross(first, vec_sub(facet_point(facet, 2), facet_point(facet, 0))));
}

double facet_area(index_t facet)
{
    return vec_norm(facet_normal(facet));
}

/* A cell's side, or a facet, by its sorted nodes. */
struct record {
    index_t nodes[3];
    index_t facet;    /* or -1 */
    index_t opposite; /* a side's remaining node */
};

static int compare_indices(const void *a, const void *b)
{
    return *(const index_t *)a - *(const index_t *)b;
}

static int compare_records(const void *a, const void *b)
{
    return memcmp(a, b, 4 * sizeof(index_t));
}

/* Whether the normal points away from a node, after checking that the facet is on its surface. */
static bool faces_away(index_t facet, index_t node)
{
    index_t surface = mesh->facet_surface[facet];
    vec middle = {{0}};
    for (int i = 0; i < mesh->dim; i++) {
        vec at = facet_point(facet, i);
        double off = vec_distance(shape_project(shape, surface, at).position, at);
        assert_true(off <= 1e-7 * vec_distance(facet_point(facet, 0), facet_point(facet, 1)) +
                               1e-14 * vec_norm(at));
        middle = vec_step(middle, 1.0 / mesh->dim, at);
    }
    vec normal = shape_project(shape, surface, middle).normal;
    assert_near(vec_norm(normal), 1, 1e-12);
    double inward = vec_dot(facet_normal(facet), vec_sub(mesh->nodes[node], middle));
    return inward * vec_dot(facet_normal(facet), normal) < 0;
}

/* Sorted, each face is its facet, if any, and then its one or two sides. */
static void audit_faces(void)
{
    int corners = mesh->dim + 1;
    index_t sides = mesh->cell_count * corners;
    index_t count = sides + mesh->facet_count;
    struct record *records = test_calloc((size_t)count, sizeof(*records));
    for (index_t i = 0; i < count; i++) {
        for (int k = 0; k < mesh->dim; k++) {
            records[i].nodes[k] = i < sides ? mesh->cells[i - i % corners + (i + k + 1) % corners]
                                            : mesh->facets[(i - sides) * mesh->dim + k];
        }
        qsort(records[i].nodes, (size_t)mesh->dim, sizeof(index_t), compare_indices);
        records[i].facet = i < sides ? -1 : i - sides;
        records[i].opposite = i < sides ? mesh->cells[i] : -1;
    }
    qsort(records, (size_t)count, sizeof(*records), compare_records);
    for (index_t i = 0, same = 0; i < count; i += same) {
        same = 1;
        while (i + same < count &&
               memcmp(&records[i], &records[i + same], 3 * sizeof(index_t)) == 0) {
            assert_int_equal(records[i + same++].facet, -1);
        }
        assert_true(same == 2 || (same == 3 && records[i].facet >= 0));
        if (same == 2 && records[i].facet >= 0) {
            assert_true(faces_away(records[i].facet, records[i + 1].opposite));
        }
    }
    test_free(records);
}

static void audit_cells(void)
{
    index_t used = 0;
    index_t first_of_body = 0;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        assert_true(mesh_cell_volume(mesh, cell) > 0);
        if (cell > 0 && mesh->cell_body[cell] != mesh->cell_body[cell - 1]) {
            assert_int_equal(mesh->cell_body[cell], mesh->cell_body[cell - 1] + 1);
            first_of_body = used;
        }
        for (int i = 0; i <= mesh->dim; i++) {
            index_t node = mesh->cells[cell * (mesh->dim + 1) + i];
            assert_in_range(node, first_of_body, used);
            assert_true(mesh->dim == 3 || mesh->nodes[node].c[2] == 0);
            used += node == used;
        }
    }
    assert_int_equal(used, mesh->node_count);
}

static bool make_mesh(mesher_size_function *size, void *context)
{
    mesh_destroy(mesh);
    if (!mesher_make(shape, size, context, &mesh, &failure)) {
        return false;
    }
    audit_cells();
    audit_faces();
    return true;
}

static void release_shape(void)
{
    mesh_destroy(mesh);
    shape_destroy(shape);
    mesh = NULL;
    shape = NULL;
}

bool try_mesh(const char *job, const char *step)
{
    release_shape();
    expect_job(step ? parse_with_file(job, step, strlen(step)) : parse(job));
    return shape_create(parsed, &shape, &failure) && make_mesh(NULL, NULL);
}

void first_mesh(const char *job)
{
    if (!try_mesh(job, NULL)) {
        fail_msg("%s", failure.message);
    }
}

void remesh(mesher_size_function *size, void *context)
{
    if (!make_mesh(size, context)) {
        fail_msg("%s", failure.message);
    }
}

double uniform_size(void *context, int body, vec at)
{
    (void)body;
    (void)at;
    return *(const double *)context;
}

/* Every Bernstein coefficient of the Jacobian has the same weight. */
static double curved_volume(index_t cell)
{
    struct simplex_map map = mesh_cell_map(mesh, cell);
    double coefficients[JACOBIAN_COEFFICIENTS_MAX];
    int count = simplex_map_jacobian(&map, coefficients);
    double sum = 0;
    for (int i = 0; i < count; i++) {
        assert_true(coefficients[i] > 0);
        sum += coefficients[i];
    }
    return sum / count * mesh_cell_volume(mesh, cell);
}

double meshed_volume(int body, int material)
{
    double sum = 0;
    for (index_t i = 0; i < mesh->cell_count; i++) {
        if (mesh->cell_body[i] == body && (material < 0 || mesh->cell_material[i] == material)) {
            sum += curved_volume(i);
        }
    }
    return sum;
}

bool facet_is_in(index_t facet, int body, const char *name)
{
    for (int id = 0; id < parsed->boundary_count; id++) {
        if (parsed->boundaries[id].body == body && strcmp(parsed->boundaries[id].name, name) == 0) {
            return shape_in_boundary(shape, mesh->facet_surface[facet], id);
        }
    }
    fail_msg("no boundary is named %s", name);
    return false;
}

double meshed_area(int body, const char *name)
{
    double sum = 0;
    for (index_t i = 0; i < mesh->facet_count; i++) {
        sum += facet_is_in(i, body, name) ? facet_area(i) : 0;
    }
    return sum;
}

int release_mesh(void **state)
{
    release_shape();
    return release_parse(state);
}
