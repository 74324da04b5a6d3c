/* Fills each cell's triangles with tetrahedra, in a model of its own that has no other geometry. */

#include "mesh/draft.h"

/* Gmsh's numbers. */
enum {
    DELAUNAY = 1,
    HXT = 10
};

/* Gmsh's inner edges come out longer than it is asked for, by about this factor. */
static const double overshoot = 1.33;

struct volume_sizes {
    const struct sizing *sizing;
    int body;
};

static double size_callback(int dim, int tag, double x, double y, double z, void *context)
{
    (void)dim;
    (void)tag;
    const struct volume_sizes *sizes = context;
    return sizing_in_body(sizes->sizing, sizes->body, (vec){{x, y, z}}) / overshoot;
}

static void send_skin(struct draft *draft, const struct model_cell *cell, index_t known)
{
    bool *sent = pool_alloc(&draft->pool, (size_t)known, sizeof(*sent));
    index_list nodes = {0};
    index_list tags = {0};
    for (index_t i = 0; sent && i < cell->faces.count; i++) {
        index_list triangles = draft->triangles[cell->faces.items[i]];
        for (index_t k = 0; k < triangles.count; k++) {
            if (!sent[triangles.items[k]]) {
                sent[triangles.items[k]] = true;
                LIST_ADD(&draft->pool, nodes, triangles.items[k]);
            }
        }
        LIST_ADD(&draft->pool, tags,
                 gmshModelAddDiscreteEntity(2, i + 1, NULL, 0, kernel_status()));
    }
    draft_send_nodes(draft, (struct entity){2, 1}, nodes, NULL);
    for (index_t i = 0; i < tags.count; i++) {
        draft_send_elements(draft, (struct entity){2, i + 1},
                            draft->triangles[cell->faces.items[i]]);
    }
    int shell = gmshModelGeoAddSurfaceLoop(tags.items, (size_t)tags.count, 1, kernel_status());
    gmshModelGeoAddVolume(&shell, 1, 1, kernel_status());
    gmshModelGeoSynchronize(kernel_status());
    pool_free(&draft->pool, sent);
}

static bool fill(struct draft *draft, index_t index, index_t known, struct error *error)
{
    const struct model_cell *cell = &draft->model->cells.items[index];
    struct volume_sizes sizes = {&draft->sizing, cell->body};
    gmshModelAdd("volume", kernel_status());
    send_skin(draft, cell, known);
    kernel_option("Mesh.Algorithm3D", draft->failures[cell->body] % 2 ? HXT : DELAUNAY);
    if (!draft->pool.failed) {
        gmshModelMeshSetSizeCallback(size_callback, &sizes, kernel_status());
        kernel_generate(3);
        gmshModelMeshRemoveSizeCallback(kernel_status());
    }
    bool ok = draft_collect(draft, (struct entity){3, 1}, known, &draft->tetrahedra[index]);
    draft->culprit = cell->body;
    bool quiet = kernel_check(draft->model->job->bodies[cell->body].name, error);
    gmshModelRemove(kernel_status());
    gmshModelSetCurrent(MODEL_NAME, kernel_status());
    return quiet && (ok || draft_fail(draft, cell->body, "its faces enclose no valid mesh", error));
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
