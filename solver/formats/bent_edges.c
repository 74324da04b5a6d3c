/* The bends of a body's edges, from its higher-order elements. Each curved edge is entered once
 * under its two nodes, so the cells round it agree exactly. */
#include "formats/element_map.h"
#include "formats/labels.h"
#include "json/budget.h"

struct bent_edges {
    struct pool pool;
    struct import_labels labels;
    struct bent_edge {
        vec bend;
        bool is_made;
    } * bends;
    size_t capacity;
};

/* An element, and the cells that it was cut into. */
struct cut {
    const struct import_body *body;
    struct element_map map;
    const index_t *corners;
    bool is_cubic;
    index_t first_cell;
    index_t end_cell;
};

static int64_t edge_label(index_t a, index_t b)
{
    return a < b ? (int64_t)a << 32 | b : (int64_t)b << 32 | a;
}

/* An edge keeps the first bend given for it. */
static bool enter(struct bent_edges *edges, index_t a, index_t b, vec bend, bool is_made)
{
    if (vec_norm(bend) == 0 || import_labels_find(&edges->labels, edge_label(a, b)) >= 0) {
        return true;
    }
    size_t count = edges->labels.count;
    struct bent_edge *bends =
        budget_grow(&edges->pool, edges->bends, &edges->capacity, count + 1, sizeof *bends);
    if (!bends) {
        return false;
    }
    edges->bends = bends;
    bends[count] = (struct bent_edge){bend, is_made};
    return import_labels_add(&edges->pool, &edges->labels, edge_label(a, b), (index_t)count);
}

static vec bend_between(const struct cut *cut, int a, int b)
{
    vec middle = vec_scale(0.5, vec_add(cut->map.corners[a], cut->map.corners[b]));
    return vec_sub(element_map_between(&cut->map, 1U << a, 1U << b), middle);
}

/* Whether the diagonal of a quadrilateral with straight sides must leave its chord. A warped face
 * between two elements is no part of the body's shape, so it may as well be two flat triangles. */
static bool bulges(const struct cut *cut, const int corners[4], vec bend)
{
    const vec *at = cut->map.corners;
    vec normal = vec_unit(vec_cross(vec_sub(at[corners[2]], at[corners[0]]),
                                    vec_sub(at[corners[3]], at[corners[1]])));
    index_t nodes[4];
    index_t faces[2][3];
    for (int i = 0; i < 4; i++) {
        nodes[i] = cut->corners[corners[i]];
    }
    import_cut_face(IMPORT_QUADRILATERAL, nodes, faces);
    index_t side = import_find_side(cut->body, faces[0]);
    double height = vec_dot(bend, normal);
    if (side < 0 || cut->body->side_states[side] == IMPORT_INNER) {
        height -= vec_dot(vec_sub(at[corners[1]], at[corners[0]]), normal) / 2;
    }
    vec offset = vec_scale(height, normal);
    return !element_offset_is_noise(cut->body, offset, at[corners[0]], at[corners[2]]) &&
           !element_offset_is_noise(cut->body, offset, at[corners[1]], at[corners[3]]);
}

static bool has_edge(const struct cut *cut, index_t a, index_t b)
{
    int size = cut->body->dim + 1;
    for (index_t cell = cut->first_cell; cell < cut->end_cell; cell++) {
        const index_t *nodes = cut->body->cells.items + (size_t)cell * size;
        int found = 0;
        for (int i = 0; i < size; i++) {
            found += nodes[i] == a || nodes[i] == b;
        }
        if (found == 2) {
            return true;
        }
    }
    return false;
}

/* Both diagonals of a quadrilateral, of which the cells have one. A collapsed one has none. */
static bool enter_diagonals(struct bent_edges *edges, const struct cut *cut, const int corners[4])
{
    unsigned part = 0;
    for (int i = 0; i < 4; i++) {
        part |= 1U << corners[i];
        if (cut->corners[corners[i]] == cut->corners[corners[(i + 1) % 4]]) {
            return true;
        }
    }
    for (int i = 0; i < 2; i++) {
        int turned[4] = {corners[i], corners[i + 1], corners[i + 2], corners[(i + 3) % 4]};
        index_t a = cut->corners[turned[0]];
        index_t b = cut->corners[turned[2]];
        if (!has_edge(cut, a, b)) {
            continue;
        }
        vec bend = bend_between(cut, turned[0], turned[2]);
        if (element_offset_is_noise(cut->body, bend, cut->map.corners[turned[0]],
                                    cut->map.corners[turned[2]])) {
            return true;
        }
        bool is_bent = element_map_has_bent_edge(&cut->map, part) ||
                       (cut->body->dim == 3 && bulges(cut, turned, bend));
        return !is_bent || enter(edges, a, b, bend, true);
    }
    return true;
}

/* Whether a collapsed hexahedron has these two nodes on one face. */
static bool share_face(const struct cut *cut, index_t a, index_t b)
{
    const struct import_shape *shape = &import_shapes[cut->map.kind];
    for (int s = 0; s < shape->side_count; s++) {
        bool has[2] = {false, false};
        for (int i = 0; i < 4; i++) {
            has[0] |= cut->corners[shape->sides[s].corners[i]] == a;
            has[1] |= cut->corners[shape->sides[s].corners[i]] == b;
        }
        if (has[0] && has[1]) {
            return true;
        }
    }
    return false;
}

/* The edges inside a curved solid: to its centre if it has one, else a hexahedron's diagonal. */
static bool enter_inner(struct bent_edges *edges, const struct cut *cut)
{
    static const int opposite[4] = {6, 7, 4, 5};
    const struct import_body *body = cut->body;
    int count = import_shapes[cut->map.kind].corner_count;
    unsigned whole = (1U << count) - 1;
    if (!element_map_has_bent_edge(&cut->map, whole)) {
        return true;
    }
    const index_t *cell = body->cells.items + (size_t)cut->first_cell * 4;
    index_t centre = cell[2] > cell[3] ? cell[2] : cell[3];
    bool sound = true;
    for (int i = 0; sound && i < count; i++) {
        index_t other = centre;
        unsigned part = whole;
        if (centre < body->source->node_count) {
            if (count < 8 || i >= 4) {
                break;
            }
            other = cut->corners[opposite[i]];
            part = 1U << opposite[i];
        }
        if (has_edge(cut, cut->corners[i], other) && !share_face(cut, cut->corners[i], other)) {
            vec end = import_position(body, other);
            vec bend = vec_sub(element_map_between(&cut->map, 1U << i, part),
                               vec_scale(0.5, vec_add(cut->map.corners[i], end)));
            sound = element_offset_is_noise(body, bend, cut->map.corners[i], end) ||
                    enter(edges, cut->corners[i], other, bend, true);
        }
    }
    return sound;
}

static bool enter_element(struct bent_edges *edges, const struct cut *cut)
{
    bool sound = true;
    for (int i = 0; sound && i < cut->map.bubble_count; i++) {
        unsigned part = cut->map.bubbles[i].part;
        if (__builtin_popcount(part) == 2) {
            sound = enter(edges, cut->corners[__builtin_ctz(part)],
                          cut->corners[__builtin_ctz(part & (part - 1))],
                          cut->map.bubbles[i].height, cut->is_cubic);
        }
    }
    if (cut->map.kind == IMPORT_QUADRILATERAL) {
        return sound && enter_diagonals(edges, cut, (int[]){0, 1, 2, 3});
    }
    const struct import_shape *shape = &import_shapes[cut->map.kind];
    for (int s = 0; sound && s < shape->side_count; s++) {
        sound = shape->sides[s].kind != IMPORT_QUADRILATERAL ||
                enter_diagonals(edges, cut, shape->sides[s].corners);
    }
    return sound && (cut->map.kind <= IMPORT_TETRAHEDRON || enter_inner(edges, cut));
}

static bool copy_to_cells(const struct import_body *body, const struct bent_edges *edges,
                          struct pool *pool)
{
    struct job_mesh *mesh = body->mesh;
    int count = simplex_edge_count(body->dim);
    if (!BUDGET_ARRAY(pool, mesh->bends, (size_t)mesh->cell_count * count) ||
        !BUDGET_ARRAY(pool, mesh->made_edges, mesh->cell_count)) {
        return false;
    }
    for (size_t cell = 0; cell < (size_t)mesh->cell_count; cell++) {
        const index_t *nodes = body->cells.items + cell * (body->dim + 1);
        for (int e = 0; e < count; e++) {
            index_t found = import_labels_find(
                &edges->labels, edge_label(nodes[SIMPLEX_EDGES[e][0]], nodes[SIMPLEX_EDGES[e][1]]));
            if (found >= 0) {
                mesh->bends[cell * count + e] = edges->bends[found].bend;
                mesh->made_edges[cell] |= edges->bends[found].is_made << e;
            }
        }
    }
    return true;
}

bool import_bend_edges(struct import_body *body, struct pool *pool, struct error *error)
{
    const struct import_source *source = body->source;
    const index_t *elements = body->cell_elements.items;
    struct bent_edges edges = {0};
    struct cut cut = {.body = body};
    bool sound = true;
    while (sound && cut.end_cell < body->mesh->cell_count) {
        cut.first_cell = cut.end_cell;
        index_t element = elements[cut.first_cell];
        while (cut.end_cell < body->mesh->cell_count && elements[cut.end_cell] == element) {
            cut.end_cell++;
        }
        if (source->elements[element].middle_count == 0) {
            continue;
        }
        cut.is_cubic = source->elements[element].is_cubic;
        cut.corners = source->corners.items + source->elements[element].first;
        if (element_map_make(body, element, &cut.map)) {
            sound = enter_element(&edges, &cut) || error_no_memory(error);
        } else {
            import_element_error(source, element,
                                 "has a mid-side node far from the middle of its edge; check the "
                                 "order of its nodes",
                                 error);
            sound = false;
        }
    }
    sound = sound && (edges.labels.count == 0 || copy_to_cells(body, &edges, pool) ||
                      error_no_memory(error));
    pool_release(&edges.pool);
    return sound;
}
