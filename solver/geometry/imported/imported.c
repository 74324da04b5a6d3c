#include "geometry/imported/imported.h"

#include <string.h>

#include "mesh/faces.h"

/* A failure shows in the mesh's pool. */
static void bend_cell(struct mesh *mesh, index_t cell, const vec *bends)
{
    const index_t *nodes = &mesh->cells[(size_t)cell * (mesh->dim + 1)];
    for (int edge = 0; edge < simplex_edge_count(mesh->dim); edge++) {
        bends_set(&mesh->bends, &mesh->pool, nodes[SIMPLEX_EDGES[edge][0]],
                  nodes[SIMPLEX_EDGES[edge][1]], bends[edge]);
    }
}

/* Every imported body in one mesh without facets; first_node[body] is where its nodes start. */
static struct mesh *gather(const struct job *job, index_t *first_node)
{
    index_t node_count = 0;
    index_t cell_count = 0;
    bool with_temperature = false;
    for (int body = 0; body < job->body_count; body++) {
        first_node[body] = node_count;
        if (job->bodies[body].geometry.kind == JOB_MESH) {
            const struct job_mesh *given = &job->bodies[body].geometry.mesh;
            node_count += given->node_count;
            cell_count += given->cell_count;
            with_temperature = with_temperature || given->node_temperature;
        }
    }
    struct mesh *mesh = mesh_allocate(job->dim, node_count, cell_count, 0, with_temperature);
    index_t cell = 0;
    int corners = job->dim + 1;
    for (int body = 0; mesh && body < job->body_count; body++) {
        if (job->bodies[body].geometry.kind != JOB_MESH) {
            continue;
        }
        const struct job_mesh *given = &job->bodies[body].geometry.mesh;
        memcpy(&mesh->nodes[first_node[body]], given->nodes, given->node_count * sizeof(vec));
        if (given->node_temperature) {
            memcpy(&mesh->node_temperature[first_node[body]], given->node_temperature,
                   given->node_count * sizeof(double));
        }
        for (index_t i = 0; i < given->cell_count; i++, cell++) {
            mesh->cell_body[cell] = body;
            mesh->cell_material[cell] = given->cell_material[i];
            for (int k = 0; k < corners; k++) {
                mesh->cells[cell * corners + k] = first_node[body] + given->cells[i * corners + k];
            }
            if (given->bends && job->degree == 2) {
                bend_cell(mesh, cell, &given->bends[(size_t)i * simplex_edge_count(job->dim)]);
            }
        }
    }
    return mesh;
}

/* Gives each outside side its set of names. Equal sets get equal numbers. */
static void name_sides(struct imported *imported, const struct job *job, const struct faces *faces,
                       const index_t *first_node, struct pool *scratch, index_t *side_names)
{
    for (int id = 0; id < job->boundary_count; id++) {
        const struct job_boundary *boundary = &job->boundaries[id];
        index_t old_sets = imported->names.count;
        /* For each old set, the empty one first: one more than the set that adds this boundary. */
        index_t *grown = pool_alloc(scratch, (size_t)old_sets + 1, sizeof(*grown));
        for (index_t i = 0; grown && i < boundary->face_count; i++) {
            index_t nodes[3] = {0};
            for (int k = 0; k < job->dim; k++) {
                nodes[k] = first_node[boundary->body] + boundary->faces[i * job->dim + k];
            }
            index_t side = faces_find(faces, nodes);
            if (side < 0 || side_names[side] >= old_sets) {
                continue;
            }
            index_t *set = &grown[side_names[side] + 1];
            if (*set == 0) {
                *set =
                    boundary_set_with(&imported->pool, &imported->names, side_names[side], id) + 1;
            }
            side_names[side] = *set - 1;
        }
        pool_free(scratch, grown);
    }
}

/* From the cell that the face is a side of, counted within its body. */
static void copy_bends(struct imported_face *face, int dim, const struct job_mesh *given,
                       index_t cell, const index_t corners[3])
{
    int count = simplex_edge_count(dim);
    for (int k = 0; given->bends && k < (dim == 2 ? 1 : 3); k++) {
        unsigned ends = 1U << corners[k] % (dim + 1) | 1U << corners[(k + 1) % dim] % (dim + 1);
        for (int e = 0; e < count; e++) {
            if (ends == (1U << SIMPLEX_EDGES[e][0] | 1U << SIMPLEX_EDGES[e][1])) {
                face->bends[k] = given->bends[(size_t)cell * count + e];
                face->made_edges |= (given->made_edges[cell] >> e & 1) << k;
            }
        }
    }
}

static bool list_facets(struct imported *imported, const struct job *job, const struct faces *faces,
                        const index_t *side_names)
{
    struct mesh *mesh = imported->mesh;
    index_t side_count = mesh->cell_count * (mesh->dim + 1);
    for (index_t side = 0; side < side_count; side++) {
        mesh->facet_count += faces->across[side] < 0;
    }
    if (!POOL_ARRAY(&mesh->pool, mesh->facets, (size_t)mesh->facet_count * mesh->dim) ||
        !POOL_ARRAY(&mesh->pool, mesh->facet_surface, mesh->facet_count) ||
        !POOL_ARRAY(&imported->pool, imported->faces, mesh->facet_count)) {
        return false;
    }
    for (index_t side = 0, facet = 0, first_cell = 0; side < side_count; side++) {
        index_t cell = side / (mesh->dim + 1);
        int body = mesh->cell_body[cell];
        first_cell = body == mesh->cell_body[first_cell] ? first_cell : cell;
        if (faces->across[side] < 0) {
            index_t corners[3];
            faces_corners(mesh->dim, side, corners);
            for (int i = 0; i < mesh->dim; i++) {
                mesh->facets[facet * mesh->dim + i] = mesh->cells[corners[i]];
            }
            mesh->facet_surface[facet] = facet;
            struct imported_face *face = &imported->faces[facet++];
            face->names = side_names[side];
            face->body = body;
            copy_bends(face, mesh->dim, &job->bodies[body].geometry.mesh, cell - first_cell,
                       corners);
        }
    }
    return true;
}

static bool add_faces(struct imported *imported, const struct job *job, const index_t *first_node,
                      struct pool *scratch)
{
    const struct mesh *given = imported->mesh;
    size_t side_count = (size_t)given->cell_count * (given->dim + 1);
    index_t *side_names = pool_alloc(scratch, side_count, sizeof(*side_names));
    struct faces faces;
    if (!side_names || !faces_make(scratch, given, &faces)) {
        return false;
    }
    memset(side_names, -1, side_count * sizeof(*side_names));
    name_sides(imported, job, &faces, first_node, scratch, side_names);
    return !scratch->failed && !imported->pool.failed &&
           list_facets(imported, job, &faces, side_names) && imported_recognise(imported, job);
}

bool imported_build(struct imported *imported, const struct job *job, struct error *error)
{
    *imported = (struct imported){0};
    struct pool scratch = {0};
    index_t *first_node = pool_alloc(&scratch, (size_t)job->body_count, sizeof(*first_node));
    imported->mesh = first_node ? gather(job, first_node) : NULL;
    bool ok = imported->mesh && !imported->mesh->pool.failed &&
              add_faces(imported, job, first_node, &scratch);
    pool_release(&scratch);
    return ok ? true : error_no_memory(error);
}

void imported_release(struct imported *imported)
{
    mesh_destroy(imported->mesh);
    pool_release(&imported->pool);
}
