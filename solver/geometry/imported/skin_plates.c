/* Gathers faces into plates, and tells true planes from the facets of a curve. */
#include "geometry/imported/skin.h"

/* A curve has at least this many facets in a row. Fewer are a wedge or a chamfer. */
enum {
    SHORTEST_CURVE = 4
};

/* A plate this many times wider than every plate that it meets gently is no facet among them. */
static const double width_ratio = 4;

/* Plates whose normals all lie this close differ by some earlier rounding. */
static const double least_turn = 1e-5;

/* Sums over a plate's faces, weighted by area. */
struct plane_sums {
    double area;
    vec normal;
    vec centre;
    struct box bounds;
};

static void add_face(struct skin *skin, struct plane_sums *sums, index_t face)
{
    struct skin_plate *plate = &skin->plates[skin->plate_count];
    double area = skin->faces[face].area;
    skin->faces[face].plate = skin->plate_count;
    skin->members[plate->end++] = face;
    sums->area += area;
    sums->normal = vec_step(sums->normal, area, skin->imported->faces[face].normal);
    for (int i = 0; i < skin->dim; i++) {
        vec corner = imported_corner(skin->imported, face, i);
        sums->centre = vec_step(sums->centre, area / skin->dim, corner);
        box_include(&sums->bounds, corner);
    }
}

/* On a fine curve each face may be level with the next, so it is held against the whole plate too,
 * whose own tilt is known to about its slack over its width. */
static bool is_in_plane(const struct skin *skin, const struct plane_sums *sums, index_t face)
{
    double width = skin->dim == 2 ? sums->area : sums->area / box_diagonal(sums->bounds);
    vec normal = vec_unit(sums->normal);
    for (int i = 0; i < skin->dim; i++) {
        vec offset =
            vec_step(imported_corner(skin->imported, face, i), -1 / sums->area, sums->centre);
        if (fabs(vec_dot(offset, normal)) >
            skin->faces[face].plane_slack * (1 + vec_norm(offset) / width)) {
            return false;
        }
    }
    return true;
}

static void grow_plate(struct skin *skin, index_t seed)
{
    struct skin_plate *plate = &skin->plates[skin->plate_count];
    index_t first = skin->plate_count > 0 ? plate[-1].end : 0;
    *plate = (struct skin_plate){.first = first, .end = first, .fit = -1};
    struct plane_sums sums = {.bounds = box_empty()};
    add_face(skin, &sums, seed);
    SKIN_EACH_RIDGE (ridge, skin, skin->plate_count) {
        index_t face = skin->across[ridge] / skin->dim;
        if (skin->joins[ridge] == SKIN_LEVEL && skin->faces[face].plate < 0 &&
            is_in_plane(skin, &sums, face)) {
            add_face(skin, &sums, face);
        }
    }
    plate->normal =
        plate->end == first + 1 ? skin->imported->faces[seed].normal : vec_unit(sums.normal);
    plate->area = sums.area;
    skin->plate_count++;
}

/* A facet of a curve may be a strip of many triangles, but it has no node inside it, and every edge
 * inside it reaches a gentle ridge. The marks are plates' numbers from 1, for each node. */
static bool is_wide(const struct skin *skin, index_t plate, index_t *on_rim, index_t *on_gentle)
{
    const index_t *facets = skin->imported->mesh->facets;
    SKIN_EACH_RIDGE (ridge, skin, plate) {
        index_t other = skin->across[ridge];
        if (other < 0 || skin->faces[other / skin->dim].plate != plate) {
            index_t ends[2] = {facets[ridge], facets[skin_ridge_end(skin, ridge)]};
            for (int i = 0; i < 2; i++) {
                on_rim[ends[i]] = plate + 1;
                on_gentle[ends[i]] =
                    skin->joins[ridge] == SKIN_SHARP ? on_gentle[ends[i]] : plate + 1;
            }
        }
    }
    SKIN_EACH_RIDGE (ridge, skin, plate) {
        index_t other = skin->across[ridge];
        bool is_inner = other >= 0 && skin->faces[other / skin->dim].plate == plate;
        if (on_rim[facets[ridge]] != plate + 1 ||
            (is_inner && on_gentle[facets[ridge]] != plate + 1 &&
             on_gentle[facets[skin_ridge_end(skin, ridge)]] != plate + 1)) {
            return true;
        }
    }
    return false;
}

bool skin_find_plates(struct skin *skin)
{
    index_t node_count = skin->imported->mesh->node_count;
    index_t *marks = pool_alloc(&skin->pool, 2 * (size_t)node_count, sizeof(*marks));
    if (!marks || !POOL_ARRAY(&skin->pool, skin->plates, skin->face_count) ||
        !POOL_ARRAY(&skin->pool, skin->members, skin->face_count)) {
        return false;
    }
    for (index_t face = 0; face < skin->face_count; face++) {
        skin->faces[face].plate = -1;
    }
    for (index_t face = 0; face < skin->face_count; face++) {
        if (skin->faces[face].plate < 0) {
            grow_plate(skin, face);
        }
    }
    for (index_t plate = 0; plate < skin->plate_count; plate++) {
        skin->plates[plate].is_wide = is_wide(skin, plate, marks, marks + node_count);
    }
    pool_free(&skin->pool, marks);
    return true;
}

/* Whether nothing is yet known of what a plate stands for. */
static bool is_open(const struct skin *skin, index_t plate)
{
    return plate >= 0 && !skin->plates[plate].is_flat && skin->plates[plate].fit < 0 &&
           !skin_face_of(skin, plate)->is_bent;
}

static double width_over(const struct skin *skin, index_t plate, index_t ridge)
{
    vec normal = skin->plates[plate].normal;
    const struct mesh *mesh = skin->imported->mesh;
    vec start = mesh->nodes[mesh->facets[ridge]];
    vec along =
        skin->dim == 2
            ? vec_axis(2)
            : vec_unit(vec_sub(mesh->nodes[mesh->facets[skin_ridge_end(skin, ridge)]], start));
    double width = 0;
    for (int i = 0; i < skin->dim; i++) {
        vec offset = vec_sub(imported_corner(skin->imported, ridge / skin->dim, i), start);
        width = fmax(width, fabs(vec_dot(offset, vec_cross(normal, along))));
    }
    return width;
}

static bool dwarfs_neighbours(const struct skin *skin, index_t plate)
{
    SKIN_EACH_RIDGE (ridge, skin, plate) {
        index_t other = skin_beyond(skin, ridge, SKIN_GENTLE);
        if (other >= 0 && width_over(skin, plate, ridge) <
                              width_ratio * width_over(skin, other, skin->across[ridge])) {
            return false;
        }
    }
    return true;
}

/* Lists the open plates that gentle ridges lead to from `start`, nearest first. Their `rows`, which
 * must be 0, become the number of plates in a row that reach them. Returns how many there are. */
static index_t spread(const struct skin *skin, index_t start, index_t *queue, index_t *rows)
{
    index_t count = 0;
    queue[count++] = start;
    rows[start] = 1;
    for (index_t i = 0; i < count; i++) {
        SKIN_EACH_RIDGE (ridge, skin, queue[i]) {
            index_t other = skin_beyond(skin, ridge, SKIN_GENTLE);
            if (is_open(skin, other) && rows[other] == 0) {
                rows[other] = rows[queue[i]] + 1;
                queue[count++] = other;
            }
        }
    }
    return count;
}

/* The longest row starts from about the plate that is farthest from any other. */
static void judge_group(struct skin *skin, index_t start, index_t *queue, index_t *rows)
{
    index_t count = spread(skin, start, queue, rows);
    double turn = 0;
    for (index_t i = 0; i < count; i++) {
        rows[queue[i]] = 0;
        turn = fmax(turn, vec_distance(skin->plates[queue[i]].normal, skin->plates[start].normal));
    }
    spread(skin, queue[count - 1], queue, rows);
    bool is_flat = rows[queue[count - 1]] < SHORTEST_CURVE || turn < least_turn;
    for (index_t i = 0; i < count; i++) {
        skin->plates[queue[i]].is_flat = is_flat;
    }
}

bool skin_find_flats(struct skin *skin)
{
    index_t *queue = pool_alloc(&skin->pool, (size_t)skin->plate_count, sizeof(*queue));
    index_t *rows = pool_alloc(&skin->pool, (size_t)skin->plate_count, sizeof(*rows));
    if (!queue || !rows) {
        return false;
    }
    for (index_t plate = 0; plate < skin->plate_count; plate++) {
        skin->plates[plate].is_flat |=
            is_open(skin, plate) && (skin->plates[plate].is_wide || dwarfs_neighbours(skin, plate));
    }
    for (index_t plate = 0; plate < skin->plate_count; plate++) {
        if (is_open(skin, plate) && rows[plate] == 0) {
            judge_group(skin, plate, queue, rows);
        }
    }
    return true;
}
