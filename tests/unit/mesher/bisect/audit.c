#include "mesher/bisect/audit.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

struct face {
    index_t nodes[3];
};

static int compare_nodes(const void *a, const void *b)
{
    return *(const index_t *)a - *(const index_t *)b;
}

static int compare_faces(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct face));
}

static struct face face_without(const index_t *nodes, int count, int omitted)
{
    struct face face = {{-1, -1, -1}};
    for (int k = 0, next = 0; k < count; k++) {
        if (k != omitted) {
            face.nodes[next++] = nodes[k];
        }
    }
    qsort(face.nodes, 3, sizeof(index_t), compare_nodes);
    return face;
}

void assert_conforming(const struct mesh *mesh)
{
    int width = mesh->dim + 1;
    struct face *faces = test_calloc(width * mesh->cell_count + mesh->facet_count, sizeof *faces);
    size_t count = 0;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        assert_true(mesh_cell_volume(mesh, cell) > 0);
        assert_true(cell == 0 || mesh->cell_body[cell - 1] <= mesh->cell_body[cell]);
        for (int k = 0; k < width; k++) {
            faces[count++] = face_without(&mesh->cells[cell * width], width, k);
        }
    }
    for (index_t facet = 0; facet < mesh->facet_count; facet++) {
        faces[count++] = face_without(&mesh->facets[facet * mesh->dim], mesh->dim, -1);
    }
    qsort(faces, count, sizeof *faces, compare_faces);
    assert_int_equal(count % 2, 0);
    for (size_t i = 0; i < count; i += 2) {
        assert_int_equal(compare_faces(&faces[i], &faces[i + 1]), 0);
        assert_true(i == 0 || compare_faces(&faces[i - 1], &faces[i]) != 0);
    }
    test_free(faces);
}

double total_volume(const struct mesh *mesh, int material)
{
    long double sum = 0;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        if (material < 0 || mesh->cell_material[cell] == material) {
            sum += mesh_cell_volume(mesh, cell);
        }
    }
    return (double)sum;
}

double worst_roundness(const struct mesh *mesh)
{
    int width = mesh->dim + 1;
    double worst = INFINITY;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        const index_t *nodes = &mesh->cells[cell * width];
        double surface = 0;
        double longest = 0;
        for (int k = 0; k < width; k++) {
            vec next = vec_sub(mesh->nodes[nodes[(k + 1) % width]], mesh->nodes[nodes[k]]);
            vec after = vec_sub(mesh->nodes[nodes[(k + 2) % width]], mesh->nodes[nodes[k]]);
            surface += mesh->dim == 2 ? vec_norm(next) : vec_norm(vec_cross(next, after)) / 2;
            longest = fmax(longest, fmax(vec_norm(next), vec_norm(after)));
        }
        worst = fmin(worst, mesh->dim * mesh_cell_volume(mesh, cell) / surface / longest);
    }
    return worst;
}

double worst_distance(const struct mesh *mesh, const struct shape *shape)
{
    double worst = 0;
    for (index_t i = 0; i < mesh->facet_count * mesh->dim; i++) {
        vec node = mesh->nodes[mesh->facets[i]];
        vec foot = shape_project(shape, mesh->facet_surface[i / mesh->dim], node).position;
        worst = fmax(worst, vec_distance(node, foot));
    }
    return worst;
}

static bool facets_match(const struct mesh *mesh, index_t a, index_t b, double gap)
{
    bool all = true;
    for (int i = 0; all && i < mesh->dim; i++) {
        all = false;
        for (int j = 0; j < mesh->dim; j++) {
            all |= vec_distance(mesh->nodes[mesh->facets[a * mesh->dim + i]],
                                mesh->nodes[mesh->facets[b * mesh->dim + j]]) <= gap;
        }
    }
    return all;
}

bool boundaries_match(const struct mesh *mesh, const struct shape *shape, int first, int second,
                      double gap)
{
    index_t *unpaired = test_calloc(mesh->facet_count, sizeof *unpaired);
    index_t count = 0;
    for (index_t facet = 0; facet < mesh->facet_count; facet++) {
        if (shape_in_boundary(shape, mesh->facet_surface[facet], second)) {
            unpaired[count++] = facet;
        }
    }
    bool paired = count > 0;
    for (index_t facet = 0; paired && facet < mesh->facet_count; facet++) {
        if (shape_in_boundary(shape, mesh->facet_surface[facet], first)) {
            index_t i = 0;
            while (i < count && !facets_match(mesh, facet, unpaired[i], gap)) {
                i++;
            }
            paired = i < count;
            if (paired) {
                unpaired[i] = unpaired[--count];
            }
        }
    }
    test_free(unpaired);
    return paired && count == 0;
}
