#include "mesher/mesher.h"

#include <string.h>

#include "geometry/shape_parts.h"
#include "mesher/curving/curving.h"
#include "mesher/draft.h"

/* Copies a part to the end of a mesh whose counts say how much of it is filled. */
static void append(struct mesh *mesh, const struct mesh *part, index_t first_surface)
{
    size_t dim = (size_t)mesh->dim;
    memcpy(&mesh->nodes[mesh->node_count], part->nodes, part->node_count * sizeof(vec));
    if (part->node_temperature) {
        memcpy(&mesh->node_temperature[mesh->node_count], part->node_temperature,
               part->node_count * sizeof(double));
    }
    memcpy(&mesh->cell_body[mesh->cell_count], part->cell_body, part->cell_count * sizeof(int));
    memcpy(&mesh->cell_material[mesh->cell_count], part->cell_material,
           part->cell_count * sizeof(int));
    for (size_t i = 0; i < part->cell_count * (dim + 1); i++) {
        mesh->cells[mesh->cell_count * (dim + 1) + i] = mesh->node_count + part->cells[i];
    }
    for (size_t i = 0; i < part->facet_count * dim; i++) {
        mesh->facets[mesh->facet_count * dim + i] = mesh->node_count + part->facets[i];
    }
    for (index_t i = 0; i < part->facet_count; i++) {
        mesh->facet_surface[mesh->facet_count + i] = first_surface + part->facet_surface[i];
    }
    bends_merge(&mesh->bends, &mesh->pool, &part->bends, NULL, mesh->node_count);
    mesh->node_count += part->node_count;
    mesh->cell_count += part->cell_count;
    mesh->facet_count += part->facet_count;
}

/* `generated` may be NULL. */
static struct mesh *with_imported(const struct shape *shape, const struct mesh *generated)
{
    const struct mesh *imported = shape->imported.mesh;
    struct mesh counts = generated ? *generated : (struct mesh){0};
    struct mesh *mesh = mesh_allocate(imported->dim, counts.node_count + imported->node_count,
                                      counts.cell_count + imported->cell_count,
                                      counts.facet_count + imported->facet_count,
                                      imported->node_temperature != NULL);
    if (mesh) {
        mesh->node_count = 0;
        mesh->cell_count = 0;
        mesh->facet_count = 0;
        if (generated) {
            append(mesh, generated, 0);
        }
        append(mesh, imported, shape->model.faces.count);
    }
    return mesh;
}

double mesher_first_count(const struct shape *shape, int body)
{
    const struct job *job = shape->model.job;
    return job && job->bodies[body].geometry.kind != JOB_MESH
               ? sizing_first_count(&shape->model, body)
               : 0;
}

void mesher_coarsen_first(struct shape *shape, double factor)
{
    shape->model.coarsening = factor;
}

bool mesher_make(struct shape *shape, mesher_size_function *size, void *context, struct mesh **mesh,
                 struct error *error)
{
    *mesh = NULL;
    struct mesh *whole = NULL;
    if (shape->model.job && !draft_mesh(&shape->model, size, context, &whole, error)) {
        return false;
    }
    if (shape->imported.mesh) {
        struct mesh *generated = whole;
        whole = with_imported(shape, generated);
        mesh_destroy(generated);
    }
    if (!whole || whole->pool.failed || !mesh_finish(whole, NULL, NULL, error)) {
        mesh_destroy(whole);
        return error_no_memory(error);
    }
    *mesh = whole;
    return curving_apply(shape->job, shape, mesh, error);
}
