#include "mesher/draft.h"

#include <stdlib.h>

#include "mesh/faces.h"

enum {
    MAX_DIP_SEARCHES = 3,
    MAX_FAILURES = 5
};

/* After each failure of a body: the factor on the sizes that its curves allow. */
static const double cautions[MAX_FAILURES + 1] = {1, 0.7, 0.6, 0.4, 0.25, 0.1};

bool draft_fail(struct draft *draft, int body, const char *reason, struct error *error)
{
    draft->culprit = body;
    return error_fail(
        error, ERROR_MESHING_FAILED,
        "body \"%s\" could not be meshed (%s); look for faces that cross or touch and "
        "for tiny features, or try another mesh_size",
        draft->model->job->bodies[body].name, reason);
}

static index_list elements_of(const struct draft *draft, index_t cell)
{
    return draft->model->dim == 2 ? draft->triangles[cell] : draft->tetrahedra[cell];
}

/* Each facet's nodes, then its face. */
static index_list list_facets(struct draft *draft)
{
    const struct model *model = draft->model;
    index_list facets = {0};
    for (index_t i = 0; i < (model->dim == 2 ? model->edges.count : model->patches.count); i++) {
        index_t face = model->dim == 2 ? model->edges.items[i].faces.items[0] : i;
        index_list nodes = model->dim == 2 ? draft->chains[i].nodes : draft->triangles[i];
        int stride = model->dim == 2 ? 1 : 3;
        for (index_t k = 0; model->faces.items[face].has_facets && k + 1 < nodes.count;
             k += stride) {
            for (int j = 0; j < model->dim; j++) {
                LIST_ADD(&draft->pool, facets, nodes.items[k + j]);
            }
            LIST_ADD(&draft->pool, facets, face);
        }
    }
    return facets;
}

static struct mesh *assemble(struct draft *draft)
{
    const struct model *model = draft->model;
    int corners = model->dim + 1;
    index_list facets = list_facets(draft);
    index_t cell_count = 0;
    for (index_t i = 0; i < model->cells.count; i++) {
        cell_count += elements_of(draft, i).count / corners;
    }
    struct mesh *mesh =
        mesh_allocate(model->dim, draft->nodes.count, cell_count, facets.count / corners, false);
    if (!mesh) {
        return NULL;
    }
    for (index_t i = 0; i < mesh->node_count; i++) {
        mesh->nodes[i] = scaling_to_job(&model->scaling, draft->nodes.items[i]);
    }
    index_t place = 0;
    for (index_t i = 0; i < model->cells.count; i++) {
        index_list elements = elements_of(draft, i);
        for (index_t k = 0; k < elements.count; k++, place++) {
            mesh->cells[place] = elements.items[k];
            mesh->cell_body[place / corners] = model->cells.items[i].body;
            mesh->cell_material[place / corners] = model->cells.items[i].material;
        }
    }
    for (index_t i = 0; facets.items && i < mesh->facet_count; i++) {
        for (int k = 0; k < model->dim; k++) {
            mesh->facets[i * model->dim + k] = facets.items[i * corners + k];
        }
        mesh->facet_surface[i] = facets.items[i * corners + model->dim];
    }
    return mesh;
}

/* Gmsh's tetrahedra are positive; its triangles turn either way, and were checked by the patch. */
static bool has_volume(const struct mesh *mesh, index_t cell)
{
    const index_t *nodes = &mesh->cells[(size_t)cell * (mesh->dim + 1)];
    double size = vec_distance(mesh->nodes[nodes[0]], mesh->nodes[nodes[1]]);
    double volume = mesh_cell_volume(mesh, cell);
    return mesh->dim == 2 ? volume != 0 : volume > 1e-11 * size * size * size;
}

/* Every cell has a volume, and the facets of outer faces are exactly the outside of the cells. */
static bool verify(struct draft *draft, const struct mesh *mesh, struct error *error)
{
    struct faces faces;
    if (!faces_make(&draft->pool, mesh, &faces)) {
        return error_no_memory(error);
    }
    for (index_t i = 0; i < mesh->facet_count; i++) {
        const struct model_face *face = &draft->model->faces.items[mesh->facet_surface[i]];
        index_t side = faces_find(&faces, &mesh->facets[(size_t)i * mesh->dim]);
        if (side < 0 || (faces.across[side] >= 0) != face->is_inner) {
            return draft_fail(draft, face->body, "the elements do not follow its faces", error);
        }
        faces.across[side] = side; /* accounted for */
    }
    int corners = mesh->dim + 1;
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        bool ok = has_volume(mesh, cell);
        for (int i = 0; i < corners; i++) {
            ok = ok && faces.across[cell * corners + i] >= 0;
        }
        if (!ok) {
            return draft_fail(draft, mesh->cell_body[cell], "flat or missing elements", error);
        }
    }
    return true;
}

static bool attempt(struct draft *draft, struct mesh **mesh, struct error *error)
{
    const struct model *model = draft->model;
    if (!POOL_ARRAY(&draft->pool, draft->chains, model->edges.count) ||
        !POOL_ARRAY(&draft->pool, draft->triangles, model->patches.count) ||
        !POOL_ARRAY(&draft->pool, draft->tetrahedra, model->cells.count)) {
        return error_no_memory(error);
    }
    for (int i = 0; i < model->job->body_count; i++) {
        draft->sizing.bodies[i].caution = cautions[draft->failures[i]];
    }
    int searches = 0;
    do {
        if (!draft_edges(draft, error) || !draft_patches(draft, error)) {
            return false;
        }
    } while (searches++ < MAX_DIP_SEARCHES && draft_find_dips(draft));
    if (model->dim == 3 && !draft_volumes(draft, error)) {
        return false;
    }
    *mesh = assemble(draft);
    return *mesh ? verify(draft, *mesh, error) : error_no_memory(error);
}

bool draft_mesh(const struct model *model, mesher_size_function *size, void *context,
                struct mesh **mesh, struct error *error)
{
    *mesh = NULL;
    int *failures = calloc((size_t)model->job->body_count, sizeof(*failures));
    if (!failures) {
        return error_no_memory(error);
    }
    /* A failed attempt must leave no trace in the caller's error if a later one succeeds. */
    struct error fault = {0};
    for (bool again = true; again;) {
        struct draft draft = {.model = model, .failures = failures};
        bool ok = sizing_make(&draft.pool, model, size, context, &draft.sizing, &fault) &&
                  attempt(&draft, mesh, &fault);
        if (draft.pool.failed) {
            ok = error_no_memory(&fault);
        }
        pool_release(&draft.pool);
        if (!ok) {

            mesh_destroy(*mesh);
            *mesh = NULL;
        }
        again =
            !ok && fault.code == ERROR_MESHING_FAILED && failures[draft.culprit]++ < MAX_FAILURES;
    }
    free(failures);
    if (!*mesh) {
        *error = fault;
    }
    return *mesh != NULL;
}
