#include "fem/space.h"

#include <string.h>

#include "base/dense.h"
#include "base/sets.h"

/* Inverts the first `used` nodes of every cell into lists of cells round each node. */
static bool list_node_cells(struct space *space, int used)
{
    index_t cell_count = space->mesh->cell_count;
    pool_free(&space->pool, space->node_cell_start);
    pool_free(&space->pool, space->node_cells);
    index_t *start = POOL_ARRAY(&space->pool, space->node_cell_start, space->node_count + 2);
    POOL_ARRAY(&space->pool, space->node_cells, (size_t)cell_count * used);
    if (space->pool.failed) {
        return false;
    }
    for (index_t cell = 0; cell < cell_count; cell++) {
        for (int i = 0; i < used; i++) {
            start[space_cell_nodes(space, cell)[i] + 2]++;
        }
    }
    for (index_t node = 0; node < space->node_count; node++) {
        start[node + 2] += start[node + 1];
    }
    for (index_t cell = 0; cell < cell_count; cell++) {
        for (int i = 0; i < used; i++) {
            space->node_cells[start[space_cell_nodes(space, cell)[i] + 1]++] = cell;
        }
    }
    return true;
}

/* The first cell after `after` that has all of a face's corners. */
static struct face_side find_side(const struct space *space, const index_t *corners, index_t after)
{
    int dim = space->dim;
    index_t third = corners[dim - 1];
    for (index_t k = space->node_cell_start[corners[0]]; k < space->node_cell_start[corners[0] + 1];
         k++) {
        index_t cell = space->node_cells[k];
        if (cell <= after) {
            continue;
        }
        const index_t *nodes = space_cell_nodes(space, cell);
        int shared = 0;
        int opposite = 0;
        for (int i = 0; i <= dim; i++) {
            int on_face = (nodes[i] == corners[0]) | (nodes[i] == corners[1]) | (nodes[i] == third);
            shared += on_face;
            opposite = on_face ? opposite : i;
        }
        if (shared == dim) {
            return (struct face_side){cell, opposite};
        }
    }
    return (struct face_side){-1, 0};
}

static bool number_faces(struct space *space)
{
    const struct mesh *mesh = space->mesh;
    int corners = space->dim + 1;
    size_t side_count = (size_t)mesh->cell_count * corners;
    POOL_ARRAY(&space->pool, space->cell_faces, side_count);
    POOL_ARRAY(&space->pool, space->face_sides, side_count);
    if (space->pool.failed) {
        return false;
    }
    memset(space->cell_faces, -1, side_count * sizeof(index_t));
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        for (int corner = 0; corner < corners; corner++) {
            if (space_cell_face(space, cell, corner) >= 0) {
                continue;
            }
            index_t face = space->face_count++;
            space->face_sides[face][0] = (struct face_side){cell, corner};
            index_t nodes[3] = {0};
            for (int i = 0; i < space->dim; i++) {
                nodes[i] = space_face_node(space, face, i);
            }
            struct face_side other = find_side(space, nodes, cell);
            space->face_sides[face][1] = other;
            space->cell_faces[(size_t)cell * corners + corner] = face;
            if (other.cell >= 0) {
                space->cell_faces[(size_t)other.cell * corners + other.corner] = face;
            }
        }
    }
    return true;
}

static bool attach_facets(struct space *space, struct error *error)
{
    const struct mesh *mesh = space->mesh;
    POOL_ARRAY(&space->pool, space->face_surface, space->face_count);
    POOL_ARRAY(&space->pool, space->outer_faces, mesh->facet_count);
    if (space->pool.failed) {
        return error_no_memory(error);
    }
    memset(space->face_surface, -1, (size_t)space->face_count * sizeof(index_t));
    for (index_t facet = 0; facet < mesh->facet_count; facet++) {
        struct face_side side = find_side(space, &mesh->facets[(size_t)facet * space->dim], -1);
        if (side.cell < 0) {
            return error_fail(error, ERROR_MESHING_FAILED,
                              "a boundary facet belongs to no cell; try another mesh size");
        }
        index_t surface = mesh->facet_surface[facet];
        space->face_surface[space_cell_face(space, side.cell, side.corner)] = surface;
        space->curved |= shape_form(space->shape, surface) == SHAPE_CURVED;
    }
    for (index_t face = 0; face < space->face_count; face++) {
        if (space->face_sides[face][1].cell >= 0) {
            continue;
        }
        if (space->face_surface[face] < 0) {
            return error_fail(
                error, ERROR_MESHING_FAILED,
                "the mesh of body \"%s\" has a crack; try another mesh size",
                space->job->bodies[mesh->cell_body[space_face_cell(space, face)]].name);
        }
        space->outer_faces[space->outer_count++] = face;
    }
    return true;
}

/* Gives each edge a node, from its lower end; `edge_to` remembers that end's edges. */
static void number_edges(struct space *space, index_t *edge_to)
{
    int dim = space->dim;
    for (index_t low = 0; low < space->mesh->node_count; low++) {
        index_t first = space->node_count;
        for (index_t k = space->node_cell_start[low]; k < space->node_cell_start[low + 1]; k++) {
            index_t *nodes = &space->cell_nodes[(size_t)space->node_cells[k] * space->cell_size];
            int a = space_local_node(space, space->node_cells[k], low);
            for (int b = 0; b <= dim; b++) {
                if (nodes[b] <= low) {
                    continue;
                }
                if (edge_to[nodes[b]] < first) {
                    edge_to[nodes[b]] = space->node_count++;
                }
                nodes[basis_node_between(dim, a, b)] = edge_to[nodes[b]];
            }
        }
    }
}

static bool number_nodes(struct space *space)
{
    const struct mesh *mesh = space->mesh;
    int corners = space->dim + 1;
    space->node_count = mesh->node_count;
    if (!POOL_ARRAY(&space->pool, space->cell_nodes, (size_t)mesh->cell_count * space->cell_size)) {
        return false;
    }
    for (size_t cell = 0; cell < (size_t)mesh->cell_count; cell++) {
        for (int i = 0; i < space->cell_size; i++) {
            space->cell_nodes[cell * space->cell_size + i] =
                i < corners ? mesh->cells[cell * corners + i] : -1;
        }
    }
    if (!list_node_cells(space, corners)) {
        return false;
    }
    if (space->degree == 1) {
        return true;
    }
    index_t *edge_to = NULL;
    if (!POOL_ARRAY(&space->pool, edge_to, mesh->node_count)) {
        return false;
    }
    number_edges(space, edge_to);
    pool_free(&space->pool, edge_to);
    return list_node_cells(space, space->cell_size);
}

static bool prepare_curves(struct space *space)
{
    space->curved = true;
    if (!POOL_ARRAY(&space->pool, space->bends, space->node_count) ||
        !POOL_ARRAY(&space->pool, space->rules, 1)) {
        return false;
    }
    struct curved_rules *rules = space->rules;
    quadrature_make(space->dim, 4, &rules->cell);
    quadrature_make(space->dim - 1, 4, &rules->face);
    int size = space->cell_size;
    double mass[BASIS_MAX * BASIS_MAX];
    for (int i = 0; i < size * size; i++) {
        mass[i] = basis_mass(space->dim, space->degree, i / size, i % size);
    }
    (void)dense_cholesky(size, mass);
    for (int q = 0; q < rules->cell.count; q++) {
        double values[BASIS_MAX];
        basis_values(space->dim, space->degree, rules->cell.points[q], values);
        dense_cholesky_solve(size, mass, values);
        for (int i = 0; i < size; i++) {
            rules->projection[i][q] = rules->cell.weights[q] * values[i];
        }
    }
    return true;
}

static void place_nodes(struct space *space)
{
    const struct mesh *mesh = space->mesh;
    struct box box = box_empty();
    for (index_t node = 0; node < mesh->node_count; node++) {
        space->points[node] = mesh->nodes[node];
        box_include(&box, mesh->nodes[node]);
    }
    space->extent = box_diagonal(box);
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        const index_t *nodes = space_cell_nodes(space, cell);
        for (int i = space->dim + 1; i < space->cell_size; i++) {
            index_t a = nodes[basis_end(space->dim, i, 0)];
            index_t b = nodes[basis_end(space->dim, i, 1)];
            space->points[nodes[i]] = vec_scale(0.5, vec_add(mesh->nodes[a], mesh->nodes[b]));
            if (space->bends) {
                space->bends[nodes[i]] = bends_get(&mesh->bends, a, b);
                space->points[nodes[i]] =
                    vec_step(space->points[nodes[i]], 2, space->bends[nodes[i]]);
            }
        }
    }
}

/* Union-find in which the root is the lowest node, so one rising pass numbers the parts. */
static void find_parts(struct space *space)
{
    index_t *parent = space->node_part;
    for (index_t node = 0; node < space->node_count; node++) {
        parent[node] = node;
    }
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        const index_t *nodes = space_cell_nodes(space, cell);
        for (int i = 1; i < space->cell_size; i++) {
            set_join(parent, nodes[0], nodes[i]);
        }
    }
    for (index_t node = 0; node < space->node_count; node++) {
        parent[node] = parent[node] == node ? space->part_count++ : parent[parent[node]];
    }
}

bool space_create(struct space *space, const struct job *job, const struct shape *shape,
                  const struct mesh *mesh, struct error *error)
{
    *space = (struct space){
        .job = job,
        .shape = shape,
        .mesh = mesh,
        .dim = mesh->dim,
        .degree = job->degree,
        .cell_size = basis_size(mesh->dim, job->degree),
        .face_size = basis_size(mesh->dim - 1, job->degree),
    };
    for (int face = 0; face <= space->dim; face++) {
        for (int node = 0; node < space->face_size; node++) {
            space->face_node[face][node] = basis_face_node(space->dim, face, node);
        }
    }
    if (!number_nodes(space) || !number_faces(space) ||
        (mesh->bends.count > 0 && !prepare_curves(space)) ||
        !POOL_ARRAY(&space->pool, space->points, space->node_count) ||
        !POOL_ARRAY(&space->pool, space->node_part, space->node_count)) {
        return error_no_memory(error);
    }
    place_nodes(space);
    find_parts(space);
    return attach_facets(space, error);
}

struct box space_cell_box(const struct space *space, index_t cell)
{
    struct box box = box_empty();
    for (int i = 0; i < space->cell_size; i++) {
        box_include(&box, space->points[space_cell_nodes(space, cell)[i]]);
    }
    return box;
}

struct box space_face_box(const struct space *space, index_t face)
{
    struct box box = box_empty();
    for (int i = 0; i < space->face_size; i++) {
        box_include(&box, space->points[space_face_node(space, face, i)]);
    }
    return box;
}

vec space_cell_value(const struct space *space, index_t cell, bary at, const vec *field)
{
    double values[BASIS_MAX] = {0};
    basis_values(space->dim, space->degree, at, values);
    vec sum = {{0}};
    for (int i = 0; i < space->cell_size; i++) {
        sum = vec_step(sum, values[i], field[space_cell_nodes(space, cell)[i]]);
    }
    return sum;
}
