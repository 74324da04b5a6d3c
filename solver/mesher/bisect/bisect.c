#include "mesher/bisect/bisect.h"

#include <string.h>

#include "mesher/bisect/bisect_snap.h"
#include "mesher/curving/curving.h"

/* Edges are not split below this part of the largest coordinate: round-off would spoil the halves.
 */
static const double SHORTEST_EDGE = 1e-12;

/* The corners of a half of a curved cell can lie nearly flat, though the half itself is sound.
 * Under this share of its first ancestor's quality it is split again, at most so many times. */
static const double FLATTENED = 0.03;
enum {
    MOST_UNFLATTENINGS = 6
};

struct request {
    bisect_wish *wish;
    void *context;
    index_t max_cells;
};

static double largest_coordinate(const struct mesh *mesh)
{
    double largest = 0;
    for (index_t node = 0; node < mesh->node_count; node++) {
        for (int axis = 0; axis < mesh->dim; axis++) {
            largest = fmax(largest, fabs(mesh->nodes[node].c[axis]));
        }
    }
    return largest;
}

static bool unflatten(struct forest *forest)
{
    bool ok = true;
    for (index_t cell = forest->given->cell_count, wave = 0; wave < MOST_UNFLATTENINGS; wave++) {
        for (index_t end = forest->cell_count; ok && cell < end; cell++) {
            const struct forest_cell *leaf = &forest->cells[cell];
            vec corners[4] = {0};
            forest_corners(forest, leaf, corners);
            if (!leaf->split &&
                bisect_quality(forest->dim, corners) <
                    FLATTENED * forest->given->lineage->first_quality[leaf->ancestor]) {
                ok = forest_refine(forest, cell);
            }
        }
    }
    return ok;
}

/* Works in waves, each asking the cells that the one before made. A cap on cells thus cuts all
 * wishes short alike, and nodes reach curved surfaces before their edges are split again. */
static bool grant_wishes(struct forest *forest, const struct shape *shape, struct request request)
{
    double shortest = SHORTEST_EDGE * largest_coordinate(forest->given);
    bool ok = true;
    for (index_t cell = 0; ok && cell < forest->cell_count;) {
        index_t first_node = forest->node_count;
        for (index_t end = forest->cell_count; ok && cell < end; cell++) {
            const struct forest_cell *leaf = &forest->cells[cell];
            if (leaf->split || forest->leaf_count >= request.max_cells) {
                continue;
            }
            vec corners[4] = {0};
            forest_corners(forest, leaf, corners);
            if (request.wish(request.context, leaf->ancestor, leaf->generation, corners) &&
                vec_distance(corners[0], corners[1]) > shortest) {
                ok = forest_refine(forest, cell);
            }
        }
        ok = ok && (forest->bends.count == 0 || unflatten(forest)) &&
             bisect_snap(forest, shape, first_node);
    }
    return ok;
}

/* Lists the pieces of a facet from piece `count` on, or with no list only counts them. Faces of
 * cells are split by newest-vertex bisection too. Returns the new count. */
static index_t list_pieces(const struct forest *forest, const index_t *nodes, index_t *pieces,
                           index_t count)
{
    int dim = forest->dim;
    index_t middle = forest_midpoint(forest, nodes[0], nodes[1]);
    if (middle < 0) {
        if (pieces) {
            memcpy(&pieces[(size_t)count * dim], nodes, dim * sizeof *nodes);
        }
        return count + 1;
    }
    for (int kept = 0; kept < 2; kept++) {
        index_t half[3] = {nodes[kept], dim == 2 ? middle : nodes[2], middle};
        count = list_pieces(forest, half, pieces, count);
    }
    return count;
}

/* Twins are cut alike, so their pieces pair off in order. */
static void harvest_facets(const struct forest *forest, const index_t *first_piece,
                           struct mesh *mesh)
{
    const struct mesh *given = forest->given;
    for (index_t facet = 0; facet < given->facet_count; facet++) {
        index_t twin = given->lineage->facet_twin[facet];
        index_t first = first_piece[facet];
        index_t end = list_pieces(forest, &given->facets[facet * given->dim], mesh->facets, first);
        for (index_t piece = first; piece < end; piece++) {
            mesh->facet_surface[piece] = given->facet_surface[facet];
            mesh->lineage->facet_twin[piece] = twin < 0 ? -1 : first_piece[twin] + piece - first;
        }
    }
}

static void harvest_nodes(const struct forest *forest, struct mesh *mesh)
{
    const struct mesh *given = forest->given;
    double *temperature = mesh->node_temperature;
    for (index_t node = 0; node < forest->node_count; node++) {
        const index_t *parents = forest->nodes[node].parents;
        mesh->nodes[node] = forest->nodes[node].position;
        if (temperature) {
            temperature[node] = node < given->node_count
                                    ? given->node_temperature[node]
                                    : (temperature[parents[0]] + temperature[parents[1]]) / 2;
        }
    }
}

/* Every leaf is positive, so mesh_finish keeps the order of its nodes, and its label holds. */
static bool harvest_cells(struct forest *forest, struct mesh *mesh, struct error *error)
{
    const struct mesh *given = forest->given;
    size_t width = mesh->dim + 1;
    index_t *new_cell = NULL;
    if (!POOL_ARRAY(&forest->pool, new_cell, mesh->cell_count)) {
        return error_no_memory(error);
    }
    for (index_t i = 0, cell = 0; i < forest->cell_count; i++) {
        const struct forest_cell *leaf = &forest->cells[i];
        if (leaf->split) {
            continue;
        }
        memcpy(&mesh->cells[width * cell], leaf->nodes, width * sizeof(index_t));
        for (int edge = 0; forest->bends.count > 0 && edge < simplex_edge_count(mesh->dim);
             edge++) {
            index_t a = leaf->nodes[SIMPLEX_EDGES[edge][0]];
            index_t b = leaf->nodes[SIMPLEX_EDGES[edge][1]];
            if (!bends_set(&mesh->bends, &mesh->pool, a, b, bends_get(&forest->bends, a, b))) {
                return error_no_memory(error);
            }
        }
        mesh->cell_body[cell] = given->cell_body[leaf->ancestor];
        mesh->cell_material[cell] = given->cell_material[leaf->ancestor];
        if (!(mesh_cell_volume(mesh, cell) > 0)) {
            vec at = mesh->nodes[leaf->nodes[0]];
            return error_fail(error, ERROR_MESHING_FAILED,
                              "the element at (%g, %g, %g) is too flat to be split; improve the "
                              "mesh there",
                              at.c[0], at.c[1], at.c[2]);
        }
        cell++;
    }
    if (!mesh_finish(mesh, NULL, new_cell, error)) {
        return false;
    }
    for (index_t i = 0, cell = 0; i < forest->cell_count; i++) {
        const struct forest_cell *leaf = &forest->cells[i];
        if (!leaf->split) {
            index_t place = new_cell[cell++];
            mesh->lineage->cell_label[place] = leaf->label;
            mesh->lineage->first_quality[place] = given->lineage->first_quality[leaf->ancestor];
        }
    }
    return true;
}

static bool harvest(struct forest *forest, struct mesh **refined, struct error *error)
{
    const struct mesh *given = forest->given;
    index_t *first_piece = NULL;
    if (!POOL_ARRAY(&forest->pool, first_piece, given->facet_count + 1)) {
        return error_no_memory(error);
    }
    for (index_t facet = 0; facet < given->facet_count; facet++) {
        first_piece[facet + 1] =
            list_pieces(forest, &given->facets[facet * given->dim], NULL, first_piece[facet]);
    }
    struct mesh *mesh =
        mesh_allocate(given->dim, forest->node_count, forest->leaf_count,
                      first_piece[given->facet_count], given->node_temperature != NULL);
    bool ok = (mesh && bisect_add_lineage(mesh)) || error_no_memory(error);
    if (ok) {
        harvest_nodes(forest, mesh);
        harvest_facets(forest, first_piece, mesh);
        ok = harvest_cells(forest, mesh, error);
    }
    if (ok) {
        *refined = mesh;
    } else {
        mesh_destroy(mesh);
    }
    return ok;
}

bool bisect_mesh(const struct job *job, const struct shape *shape, const struct mesh *mesh,
                 bisect_wish *wish, void *context, index_t max_cells, struct mesh **refined,
                 struct error *error)
{
    *refined = NULL;
    struct mesh *labelled = mesh->lineage ? NULL : bisect_label_mesh(job, shape, mesh);
    const struct mesh *given = mesh->lineage ? mesh : labelled;
    struct forest forest = {0};
    bool ok = (given && forest_plant(&forest, given) &&
               grant_wishes(&forest, shape, (struct request){wish, context, max_cells})) ||
              error_no_memory(error);
    ok = ok && harvest(&forest, refined, error) && curving_apply(job, shape, refined, error);
    pool_release(&forest.pool);
    mesh_destroy(labelled);
    return ok;
}
