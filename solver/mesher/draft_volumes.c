/* Fills each cell's triangles with tetrahedra. Gmsh connects the skin, in a model of its own that
 * has no other geometry; the inner nodes are ours. */
#include "geometry/solid.h"
#include "mesher/draft.h"
#include "mesher/tetra.h"

/* Gmsh's inner edges come out longer than it is asked for, by about this factor. */
static const double overshoot = 1.36;

struct volume {
    const struct sizing *sizing;
    int body;
};

static double size_inside(void *context, vec at)
{
    const struct volume *volume = context;
    return sizing_in_body(volume->sizing, volume->body, at);
}

static double size_callback(int dim, int tag, double x, double y, double z, void *context)
{
    (void)dim;
    (void)tag;
    return size_inside(context, (vec){{x, y, z}}) / overshoot;
}

static void send_skin(struct draft *draft, const struct model_cell *cell)
{
    index_list nodes = {0};
    bool *sent = pool_alloc(&draft->pool, (size_t)draft->nodes.count, sizeof(*sent));
    index_list tags = {0};
    for (index_t i = 0; sent && i < cell->faces.count; i++) {
        index_list triangles = draft->triangles[cell->faces.items[i]];
        for (index_t k = 0; k < triangles.count; k++) {
            if (!sent[triangles.items[k]]) {
                sent[triangles.items[k]] = true;
                LIST_ADD(&draft->pool, nodes, triangles.items[k]);
            }
        }
        LIST_ADD(&draft->pool, tags, gmshModelAddDiscreteEntity(2, i + 1, NULL, 0, cad_status()));
    }
    draft_send_nodes(draft, (struct entity){2, 1}, nodes, NULL);
    for (index_t i = 0; i < tags.count; i++) {
        draft_send_elements(draft, (struct entity){2, i + 1},
                            draft->triangles[cell->faces.items[i]]);
    }
    int shell = gmshModelGeoAddSurfaceLoop(tags.items, (size_t)tags.count, 1, cad_status());
    gmshModelGeoAddVolume(&shell, 1, 1, cad_status());
    gmshModelGeoSynchronize(cad_status());
    pool_free(&draft->pool, sent);
}

/* Refines and improves Gmsh's cells. They use the draft's nodes, of which those from `first` on are
 * inner ones. */
static void rework(struct draft *draft, struct volume *volume, index_t first, bool refine,
                   index_list *tetrahedra)
{
    struct mesh given = {.dim = 3,
                         .node_count = draft->nodes.count,
                         .nodes = draft->nodes.items,
                         .cell_count = tetrahedra->count / 4,
                         .cells = tetrahedra->items};
    struct tetra tetra;
    if (tetra_load(&tetra, &given)) {
        if (refine) {
            tetra_refine(&tetra, size_inside, volume);
        }
        tetra_improve(&tetra);
    }
    draft->nodes.count = first;
    for (index_t i = first; i < tetra.nodes.count; i++) {
        LIST_ADD(&draft->pool, draft->nodes, tetra.nodes.items[i].at);
    }
    tetrahedra->count = 0;
    for (index_t i = 0; i < tetra.cells.count; i++) {
        for (int k = 0; tetra.cells.items[i].nodes[0] >= 0 && k < 4; k++) {
            LIST_ADD(&draft->pool, *tetrahedra, tetra.cells.items[i].nodes[k]);
        }
    }
    draft->pool.failed |= tetra.pool.failed;
    pool_release(&tetra.pool);
}

static bool fill(struct draft *draft, index_t index, index_t known, struct error *error)
{
    const struct model_cell *cell = &draft->model->cells.items[index];
    struct volume volume = {.sizing = &draft->sizing, .body = cell->body};
    gmshModelAdd("volume", cad_status());
    send_skin(draft, cell);
    /* Every other attempt at a body leaves the refinement to Gmsh. */
    bool by_gmsh = draft->failures[cell->body] % 2;
    cad_option("Mesh.MaxIterDelaunay3D", by_gmsh ? 0 : 1);
    cad_option("Mesh.Optimize", by_gmsh);
    if (!draft->pool.failed) {
        solid_suspect(draft->model->job, -1);
        cad_generate(3, (struct cad_sizes){size_callback, &volume});
        cad_foresee(NULL);
    }
    index_t first = draft->nodes.count;
    bool ok = draft_collect(draft, (struct entity){3, 1}, known, &draft->tetrahedra[index]);
    draft->culprit = cell->body;
    bool quiet = cad_check(draft->model->job->bodies[cell->body].name, error);
    gmshModelRemove(cad_status());
    gmshModelSetCurrent(MODEL_NAME, cad_status());
    if (!quiet || !ok) {
        return quiet && draft_fail(draft, cell->body, "its faces enclose no valid mesh", error);
    }
    rework(draft, &volume, first, !by_gmsh, &draft->tetrahedra[index]);
    return !draft->pool.failed;
}

bool draft_volumes(struct draft *draft, struct error *error)
{
    index_t known = draft->nodes.count;
    for (index_t i = 0; i < draft->model->cells.count; i++) {
        if (!fill(draft, i, known, error)) {
            return false;
        }
    }
    return true;
}
