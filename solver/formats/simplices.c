/* Elements to simplices. Each quadrilateral face is cut from its least node, and each solid is the
 * cone from its own least node over the faces that lack it. Neighbours therefore agree without
 * looking at each other (Dompierre et al. 1999). */
#include <string.h>

#include "formats/element_map.h"
#include "json/budget.h"

/* A simplex is flat if dim! times its volume is under this share of its longest edge ^ dim. */
#define FLATNESS 1e-13

/* A 2D mesh may leave its plane by this share of its size. */
#define PLANE_SLACK 1e-6

struct pieces {
    int count;
    index_t cells[12][4];
};

vec import_position(const struct import_body *body, index_t source_node)
{
    const struct import_source *source = body->source;
    if (source_node < source->node_count) {
        vec position = source->nodes[source_node];
        position.c[2] = body->dim == 2 ? 0 : position.c[2];
        return position;
    }
    index_t centred = body->centred_elements.items[source_node - source->node_count];
    const struct import_element *element = &source->elements[centred];
    int count = import_shapes[element->kind].corner_count;
    unsigned whole = (1U << count) - 1;
    struct element_map map;
    if (element_map_make(body, centred, &map) && element_map_has_bent_edge(&map, whole)) {
        return element_map_between(&map, whole, whole);
    }
    vec sum = {0};
    for (int i = 0; i < count; i++) {
        sum = vec_add(sum, source->nodes[source->corners.items[element->first + i]]);
    }
    return vec_scale(1.0 / count, sum);
}

/* Signed, and 0 for a flat simplex; the size does not enter. */
static double fullness(const struct import_body *body, const index_t *cell)
{
    vec origin = import_position(body, cell[0]);
    vec edges[3] = {{{0}}, {{0}}, {{0, 0, 1}}};
    double longest = 0;
    for (int i = 0; i < body->dim; i++) {
        edges[i] = vec_sub(import_position(body, cell[i + 1]), origin);
        longest = fmax(longest, vec_dot(edges[i], edges[i]));
    }
    double scale = body->dim == 2 ? longest : longest * sqrt(longest);
    double volume = vec_dot(vec_cross(edges[0], edges[1]), edges[2]);
    return scale > 0 && fabs(volume) > FLATNESS * scale ? volume / scale : 0;
}

/* Drops the repeats of a collapsed polygon. Returns how many corners are left. */
static int distinct_corners(const index_t *corners, int count, index_t kept[4])
{
    int distinct = 0;
    for (int i = 0; i < count; i++) {
        if (corners[i] != corners[(i + 1) % count]) {
            kept[distinct++] = corners[i];
        }
    }
    return distinct;
}

static int least_of(const index_t *nodes, int count)
{
    int least = 0;
    for (int i = 1; i < count; i++) {
        least = nodes[i] < nodes[least] ? i : least;
    }
    return least;
}

int import_cut_face(enum import_kind kind, const index_t *corners, index_t faces[2][3])
{
    if (kind == IMPORT_LINE) {
        memcpy(faces[0], corners, 2 * sizeof *corners);
        return 1;
    }
    index_t kept[4];
    int count = distinct_corners(corners, import_shapes[kind].corner_count, kept);
    if (count < 3) {
        return 0;
    }
    int first = least_of(kept, count);
    for (int f = 0; f < count - 2; f++) {
        faces[f][0] = kept[first];
        faces[f][1] = kept[(first + f + 1) % count];
        faces[f][2] = kept[(first + f + 2) % count];
    }
    return count - 2;
}

static struct pieces cone(const struct import_shape *shape, const index_t *corners, index_t apex)
{
    struct pieces pieces = {0};
    for (int s = 0; s < shape->side_count; s++) {
        index_t side[4];
        index_t faces[2][3];
        for (int i = 0; i < 4; i++) {
            side[i] = corners[shape->sides[s].corners[i]];
        }
        int count = import_cut_face(shape->sides[s].kind, side, faces);
        for (int f = 0; f < count; f++) {
            if (faces[f][0] != apex) {
                memcpy(pieces.cells[pieces.count], faces[f], sizeof faces[f]);
                pieces.cells[pieces.count++][3] = apex;
            }
        }
    }
    return pieces;
}

/* The fullness of the worst piece, signed; 0 unless all turn the same way. */
static double worst_fullness(const struct import_body *body, const struct pieces *pieces)
{
    double worst = 0;
    for (int i = 0; i < pieces->count; i++) {
        double own = fullness(body, pieces->cells[i]);
        if (i > 0 && own * worst <= 0) {
            return 0;
        }
        worst = i == 0 || fabs(own) < fabs(worst) ? own : worst;
    }
    return worst;
}

/* In the plane any diagonal conforms, so the better one is taken. */
static struct pieces cut_quadrilateral(const struct import_body *body, const index_t *corners)
{
    index_t c[4] = {0};
    if (distinct_corners(corners, 4, c) < 4) {
        return (struct pieces){1, {{c[0], c[1], c[2]}}};
    }
    struct pieces first = {2, {{c[0], c[1], c[2]}, {c[2], c[3], c[0]}}};
    struct pieces second = {2, {{c[1], c[2], c[3]}, {c[3], c[0], c[1]}}};
    /* Rounding must not decide between the equal diagonals of a rectangle. */
    bool better = fabs(worst_fullness(body, &second)) > 1.001 * fabs(worst_fullness(body, &first));
    return better ? second : first;
}

static bool add_pieces(struct import_body *body, index_t element, struct pieces *pieces,
                       bool inverted)
{
    for (int p = 0; p < pieces->count; p++) {
        for (int i = 0; i <= body->dim; i++) {
            int corner = inverted && i >= body->dim - 1 ? 2 * body->dim - 1 - i : i;
            if (!import_list_add(&body->pool, &body->cells, pieces->cells[p][corner])) {
                return false;
            }
        }
        if (!import_list_add(&body->pool, &body->cell_elements, element)) {
            return false;
        }
    }
    return true;
}

static bool cut_element(struct import_body *body, index_t element, struct error *error)
{
    const struct import_source *source = body->source;
    enum import_kind kind = source->elements[element].kind;
    const struct import_shape *shape = &import_shapes[kind];
    const index_t *corners = source->corners.items + source->elements[element].first;
    struct pieces pieces = {.count = 1};
    if (kind == IMPORT_QUADRILATERAL) {
        pieces = cut_quadrilateral(body, corners);
    } else if (kind > IMPORT_TETRAHEDRON) {
        pieces = cone(shape, corners, corners[least_of(corners, shape->corner_count)]);
    } else {
        memcpy(pieces.cells[0], corners, (size_t)shape->corner_count * sizeof *corners);
    }
    double worst = worst_fullness(body, &pieces);
    if (worst == 0 && kind > IMPORT_TETRAHEDRON) {
        index_t centre = source->node_count + (index_t)body->centred_elements.count;
        if (!import_list_add(&body->pool, &body->centred_elements, element)) {
            return error_no_memory(error);
        }
        pieces = cone(shape, corners, centre);
        worst = worst_fullness(body, &pieces);
    }
    if (worst == 0) {
        import_element_error(source, element,
                             "is flat or twisted; check its nodes and their order, or remesh there",
                             error);
        return false;
    }
    return add_pieces(body, element, &pieces, worst < 0) || error_no_memory(error);
}

static bool explain_no_cells(const struct import_body *body, const struct import_set *group,
                             struct error *error)
{
    const char *cells = body->dim == 2 ? "triangles or quadrilaterals" : "solid elements";
    if (group) {
        return error_fail(error, ERROR_INVALID_JOB, "group \"%s\" has no %s; name a group of cells",
                          group->name, cells);
    }
    return error_fail(
        error, ERROR_INVALID_JOB,
        "there are no %s, which a %dD model needs; check \"model\". Once any physical "
        "group is defined Gmsh saves only those, so add a Physical %s",
        cells, body->dim, body->dim == 2 ? "Surface" : "Volume");
}

/* Comes before any cutting: seen along z, the walls of a solid would be blamed as flat. */
static bool check_plane(const struct import_source *source, const bool *chosen, struct error *error)
{
    struct box bounds = box_empty();
    for (index_t element = 0; element < source->element_count; element++) {
        const struct import_shape *shape = &import_shapes[source->elements[element].kind];
        if (chosen[element] && shape->dim == 3) {
            import_element_error(source, element,
                                 "is a solid, but the model is 2D; set \"model\" to \"3d\"", error);
            return false;
        }
        for (int i = 0; chosen[element] && shape->dim == 2 && i < shape->corner_count; i++) {
            box_include(&bounds,
                        source->nodes[source->corners.items[source->elements[element].first + i]]);
        }
    }
    if (bounds.max.c[2] - bounds.min.c[2] > PLANE_SLACK * box_diagonal(bounds)) {
        return error_fail(error, ERROR_INVALID_JOB,
                          "z runs from %g to %g, but a 2D mesh must lie in the xy plane; turn it "
                          "into that plane",
                          bounds.min.c[2], bounds.max.c[2]);
    }
    return true;
}

bool import_cut_simplices(struct import_body *body, const struct import_set *group,
                          struct error *error)
{
    const struct import_source *source = body->source;
    const struct import_list *members = group ? &group->members[IMPORT_ELEMENTS] : NULL;
    bool *chosen = NULL;
    if (!BUDGET_ARRAY(&body->pool, chosen, source->element_count)) {
        return error_no_memory(error);
    }
    for (size_t i = 0; members && i < members->count; i++) {
        chosen[members->items[i]] = true;
    }
    if (!group) {
        memset(chosen, true, (size_t)source->element_count);
    }
    if (body->dim == 2 && !check_plane(source, chosen, error)) {
        return false;
    }
    for (index_t element = 0; element < source->element_count; element++) {
        if (chosen[element] && import_shapes[source->elements[element].kind].dim == body->dim &&
            !cut_element(body, element, error)) {
            return false;
        }
    }
    return body->cells.count > 0 || explain_no_cells(body, group, error);
}
