/* Triangulates the patches between the edges' nodes. A twin gets a copy. */
#include "geometry/solid.h"
#include "mesher/draft.h"

/* Gmsh's numbers for Frontal-Delaunay, which gives the best shapes, MeshAdapt and Delaunay. */
static const int algorithms[] = {6, 6, 1, 5};

/* On a spline that approximates a cylinder the front can stall, and leave huge triangles. */
static const int spline_algorithms[] = {5, 1};

struct patch_sizes {
    const struct sizing *sizing;
    index_t patch; /* the last one asked about */
};

/* Where sizes vary, Gmsh's edges come out short by about 0.3 times the size's slope. */
static double corrected_size(const struct sizing *sizing, index_t patch, vec at)
{
    double size = sizing_on_patch(sizing, patch, at);
    double squared_slope = 0;
    for (int axis = 0; sizing->wish && axis < sizing->model->dim; axis++) {
        vec beside = vec_step(at, size / 2, vec_axis(axis));
        if (sizing->model->dim == 3) {
            beside = surface_project(&sizing->model->faces.items[patch].surface, beside).position;
        }
        double slope = (sizing_on_patch(sizing, patch, beside) - size) / (size / 2);
        squared_slope += slope * slope;
    }
    return size * (1 + 0.3 * fmin(sqrt(squared_slope), 0.5));
}

static double size_callback(int dim, int tag, double x, double y, double z, void *context)
{
    struct patch_sizes *sizes = context;
    const struct model *model = sizes->sizing->model;
    for (index_t i = 0; dim == 2 && i < model->patches.count; i++) {
        if (model->patches.items[sizes->patch].tag == tag) {
            return corrected_size(sizes->sizing, sizes->patch, (vec){{x, y, z}});
        }
        sizes->patch = (sizes->patch + 1) % model->patches.count;
    }
    return 1e22; /* Gmsh's "no limit" */
}

static bool is_copy(const struct model *model, index_t patch)
{
    return model->patches.items[patch].twin >= 0 && model->patches.items[patch].twin < patch;
}

static int algorithm_for(const struct draft *draft, index_t patch)
{
    const struct model *model = draft->model;
    int failures = draft->failures[model->patches.items[patch].body];
    if (model->dim == 3 && model->faces.items[patch].surface.slack > 0) {
        return spline_algorithms[failures % (sizeof(spline_algorithms) / sizeof(int))];
    }
    return algorithms[failures % (sizeof(algorithms) / sizeof(int))];
}

/* The kernel also holds the tools and the uncut bodies; only what is visible is meshed. */
static void choose_entities(struct draft *draft)
{
    const struct model *model = draft->model;
    int *all = NULL;
    size_t length = 0;
    gmshModelGetEntities(&all, &length, -1, cad_status());
    gmshModelSetVisibility(all, length, 0, 0, cad_status());
    gmshFree(all);
    for (index_t i = 0; i < model->patches.count; i++) {
        const struct model_patch *patch = &model->patches.items[i];
        gmshModelSetVisibility((int[]){2, patch->tag}, 2, !is_copy(model, i), 0, cad_status());
        gmshModelMeshSetAlgorithm(2, patch->tag, algorithm_for(draft, i), cad_status());
    }
    for (index_t i = 0; i < model->edges.count; i++) {
        const struct curve *curve = &model->edges.items[i].curve;
        gmshModelSetVisibility((int[]){1, curve->tag}, 2, curve->kind == CURVE_POLE, 0,
                               cad_status());
    }
}

static void send_edges(struct draft *draft)
{
    const struct model *model = draft->model;
    for (index_t i = 0; i < model->vertices.count; i++) {
        draft_send_nodes(draft, (struct entity){0, model->vertices.items[i].tag},
                         (index_list){&i, 1, 1}, NULL);
    }
    for (index_t i = 0; i < model->edges.count; i++) {
        const struct curve *curve = &model->edges.items[i].curve;
        const struct draft_chain *chain = &draft->chains[i];
        LIST(double) parameters = {0};
        for (index_t k = 1; k + 1 < chain->nodes.count; k++) {
            LIST_ADD(&draft->pool, parameters, curve_parameter(curve, chain->fractions.items[k]));
        }
        if (parameters.count > 0) {
            draft_send_nodes(draft, (struct entity){1, curve->tag},
                             (index_list){chain->nodes.items + 1, parameters.count, 0},
                             parameters.items);
        }
    }
    for (index_t i = 0; i < model->edges.count; i++) {
        index_list nodes = draft->chains[i].nodes;
        index_list segments = {0};
        for (index_t k = 0; k + 1 < nodes.count; k++) {
            LIST_ADD(&draft->pool, segments, nodes.items[k]);
            LIST_ADD(&draft->pool, segments, nodes.items[k + 1]);
        }
        draft_send_elements(draft, (struct entity){1, model->edges.items[i].curve.tag}, segments);
    }
}

/* Gmsh's nodes are off the surface by rounding, or by a STEP file's precision. */
static void settle_nodes(struct draft *draft, index_t patch, index_t first)
{
    const struct model *model = draft->model;
    for (index_t i = first; model->dim == 3 && i < draft->nodes.count; i++) {
        const struct surface *surface = &model->faces.items[patch].surface;
        if (surface->kind != SURFACE_FREE) {
            draft->nodes.items[i] = surface_project(surface, draft->nodes.items[i]).position;
        }
    }
}

/* `twin_of` has room for every node of the original. */
static bool copy_twin(struct draft *draft, index_t patch, index_t *twin_of)
{
    const struct model_patch *own = &draft->model->patches.items[patch];
    const struct surface *surface = &draft->model->faces.items[patch].surface;
    index_list original = draft->triangles[own->twin];
    index_t edge_nodes = draft->leaders.count;
    for (index_t i = 0; i < original.count; i++) {
        index_t node = original.items[i];
        twin_of[node < edge_nodes ? draft->leaders.items[node] : node] = -1;
    }
    for (index_t i = 0; i < own->edges.count; i++) {
        index_list nodes = draft->chains[own->edges.items[i]].nodes;
        for (index_t k = 0; k < nodes.count; k++) {
            twin_of[draft->leaders.items[nodes.items[k]]] = nodes.items[k];
        }
    }
    for (index_t i = 0; i < original.count; i++) {
        index_t node = original.items[i];
        index_t *twin = &twin_of[node < edge_nodes ? draft->leaders.items[node] : node];
        if (*twin < 0) {
            if (node < edge_nodes) {
                return false;
            }
            *twin = draft->nodes.count;
            vec facing = surface_project(surface, draft->nodes.items[node]).position;
            LIST_ADD(&draft->pool, draft->nodes, draft_twin_point(draft, node, facing));
        }
        LIST_ADD(&draft->pool, draft->triangles[patch], *twin);
    }
    return !draft->pool.failed;
}

static bool collect_patch(struct draft *draft, index_t patch)
{
    draft->triangles[patch].count = 0;
    index_t first = draft->nodes.count;
    if (is_copy(draft->model, patch)) {
        index_t *twin_of = pool_alloc(&draft->pool, (size_t)first, sizeof(*twin_of));
        bool ok = twin_of && copy_twin(draft, patch, twin_of);
        pool_free(&draft->pool, twin_of);
        return ok;
    }
    struct entity entity = {2, draft->model->patches.items[patch].tag};
    if (!draft_collect(draft, entity, draft->leaders.count, &draft->triangles[patch])) {
        return false;
    }
    settle_nodes(draft, patch, first);
    return draft_flip(draft, patch);
}

bool draft_patches(struct draft *draft, struct error *error)
{
    const struct model *model = draft->model;
    struct patch_sizes sizes = {&draft->sizing, 0};
    /* Gmsh jiggles the nodes by this share of the patch. Its default flattens the finest triangles
     * in 2D, and much less can lose an edge of a cylinder. */
    cad_option("Mesh.RandomFactor", model->dim == 2 ? 1e-13 : 1e-10);
    choose_entities(draft);
    send_edges(draft);
    if (!draft->pool.failed) {
        solid_suspect(model->job, -1);
        cad_generate(2, (struct cad_sizes){size_callback, &sizes});
        cad_foresee(NULL);
    }
    bool ok = true;
    for (index_t i = 0; ok && i < model->patches.count; i++) {
        if (!collect_patch(draft, i)) {
            ok = draft_fail(draft, model->patches.items[i].body, "a face has no valid triangles",
                            error);
        }
    }
    gmshModelMeshClear(NULL, 0, cad_status());
    /* Gmsh's complaints are no failure in themselves: the mesh is checked here and when whole. */
    struct error ignored;
    cad_check(model->job->bodies[draft->culprit].name, ok ? &ignored : error);
    return ok;
}
