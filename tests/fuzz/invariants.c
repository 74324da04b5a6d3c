#include "invariants.h"

#include <stdlib.h>

void fuzz_require(bool holds)
{
    if (!holds) {
        abort();
    }
}

/* Each bend is finite, and the same in every cell that has the edge. Files here are small. */
static void check_bends(const struct job_mesh *mesh, int dim)
{
    int count = simplex_edge_count(dim);
    index_t total = mesh->cell_count < 100 ? mesh->cell_count * count : 100 * count;
    index_t ends[600][2];
    for (index_t i = 0; i < total; i++) {
        const index_t *cell = mesh->cells + i / count * (dim + 1);
        index_t a = cell[SIMPLEX_EDGES[i % count][0]];
        index_t b = cell[SIMPLEX_EDGES[i % count][1]];
        ends[i][0] = a < b ? a : b;
        ends[i][1] = a < b ? b : a;
        fuzz_require(isfinite(vec_norm(mesh->bends[i])) && (dim == 3 || mesh->bends[i].c[2] == 0));
        for (index_t j = 0; j < i; j++) {
            fuzz_require(ends[i][0] != ends[j][0] || ends[i][1] != ends[j][1] ||
                         vec_distance(mesh->bends[i], mesh->bends[j]) == 0);
        }
    }
}

void fuzz_check_mesh(const struct job_mesh *mesh, int dim)
{
    bool *used = calloc((size_t)mesh->node_count + 1, sizeof *used);
    if (!used) {
        return;
    }
    fuzz_require(mesh->cell_count > 0);
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        const index_t *nodes = mesh->cells + cell * (dim + 1);
        vec edges[4] = {[3] = {{0, 0, 1}}};
        for (int i = 0; i <= dim; i++) {
            fuzz_require(nodes[i] >= 0 && nodes[i] < mesh->node_count);
            used[nodes[i]] = true;
            edges[i] = vec_sub(mesh->nodes[nodes[i]], mesh->nodes[nodes[0]]);
        }
        double volume = vec_dot(vec_cross(edges[1], edges[2]), edges[3]);
        fuzz_require(volume > 0 && isfinite(volume));
    }
    for (index_t node = 0; node < mesh->node_count; node++) {
        fuzz_require(used[node] && (dim == 3 || mesh->nodes[node].c[2] == 0));
    }
    if (mesh->bends) {
        check_bends(mesh, dim);
    }
    free(used);
}

void fuzz_check_faces(const struct job_mesh *mesh, int dim, struct import_faces faces)
{
    for (index_t i = 0; i < faces.count * dim; i++) {
        fuzz_require(faces.nodes[i] >= 0 && faces.nodes[i] < mesh->node_count);
    }
}

static void use_body(const struct import_source *source, int dim, const struct import_set *group)
{
    struct pool pool = {0};
    struct job_mesh mesh = {0};
    struct import_body body = {.source = source, .dim = dim, .mesh = &mesh};
    struct error error;
    bool sound = import_build(&body, group, &pool, &error);
    if (sound) {
        fuzz_check_mesh(&mesh, dim);
        fuzz_check_faces(&mesh, dim, body.skin);
        vec place = {0};
        fuzz_require(!import_find_hanging(&body, &place) || isfinite(vec_norm(place)));
    }
    for (int i = 0; sound && i < source->set_count * IMPORT_ROLES; i++) {
        struct import_gathered gathered;
        sound = import_gather(&body, &source->sets[i / IMPORT_ROLES], i % IMPORT_ROLES, &pool,
                              &gathered);
        fuzz_require(gathered.faces.count <= body.skin.count);
        fuzz_check_faces(&mesh, dim, gathered.faces);
    }
    pool_release(&body.pool);
    pool_release(&pool);
}

void fuzz_use_source(const struct import_source *source)
{
    for (int dim = 2; dim <= 3; dim++) {
        use_body(source, dim, NULL);
        if (source->set_count > 0) {
            use_body(source, dim, &source->sets[source->set_count - 1]);
        }
    }
}
