/* Gives each face its form. Faces that meet smoothly share their normals there, and those of a
 * first-order contact surface get bends from them. */
#include "base/sets.h"
#include "geometry/imported/skin.h"

/* Surfaces that cross at a smaller sine than this do not locate their common edge. */
static const double least_crossing = 0.2;

/* Corners, numbered like ridges, that share a normal. */
struct fan {
    vec sums[2];   /* of weighted normals: of all its faces, and of those whose surface is known */
    vec continued; /* see continue_turn */
    index_t plate; /* from 1: that of all its faces, or -1 if they have several */
};

static const struct skin_plate *plate_of(const struct skin *skin, index_t face)
{
    return &skin->plates[skin->faces[face].plate];
}

static void set_form(struct skin *skin, index_t index)
{
    struct imported_face *face = &skin->imported->faces[index];
    const struct skin_plate *plate = plate_of(skin, index);
    bool is_given = skin->faces[index].is_bent || plate->is_given;
    face->form = plate->is_flat                              ? SHAPE_FLAT
                 : is_given || skin->faces[index].in_contact ? SHAPE_CURVED
                                                             : SHAPE_FACETED;
    face->is_inferred = face->form == SHAPE_CURVED && !is_given;
    face->fit = plate->fit;
}

static bool is_known(const struct skin *skin, index_t face)
{
    return plate_of(skin, face)->is_flat || plate_of(skin, face)->fit >= 0;
}

/* A face's own idea of its normal, halfway between two corners. */
static vec own_normal(const struct skin *skin, index_t face, int first, int second)
{
    const struct imported *imported = skin->imported;
    const struct skin_plate *plate = plate_of(skin, face);
    if (plate->fit >= 0) {
        vec at = first == second ? imported_corner(imported, face, first)
                                 : vec_add(imported_chord_middle(imported, face, first),
                                           imported->faces[face].bends[first]);
        return surface_project(&imported->fits.items[plate->fit], at).normal;
    }
    if (plate->is_flat) {
        return plate->normal;
    }
    return skin->faces[face].is_bent ? imported_patch_normal(imported, face, first, second)
                                     : imported->faces[face].normal;
}

static void measure_turns(struct skin *skin)
{
    for (index_t ridge = 0; ridge < skin->face_count * skin->dim; ridge++) {
        struct skin_plate *plate = &skin->plates[skin->faces[ridge / skin->dim].plate];
        index_t other = skin_beyond(skin, ridge, SKIN_GENTLE);
        if (other >= 0 && !is_known(skin, skin->across[ridge] / skin->dim)) {
            plate->turn =
                fmax(plate->turn, vec_distance(plate->normal, skin->plates[other].normal));
        }
    }
}

/* A curve that runs tangentially into a known surface meets it at half the angle between its own
 * facets. At much more there is a corner. */
static bool is_smooth(const struct skin *skin, index_t ridge)
{
    if (skin->joins[ridge] < SKIN_GENTLE) {
        return false;
    }
    index_t other = skin->across[ridge];
    if (is_known(skin, ridge / skin->dim) == is_known(skin, other / skin->dim)) {
        return !is_known(skin, ridge / skin->dim);
    }
    index_t known = is_known(skin, ridge / skin->dim) ? ridge : other;
    index_t facet = skin->across[known] / skin->dim;
    vec normal = own_normal(skin, known / skin->dim, known % skin->dim,
                            skin_ridge_end(skin, known) % skin->dim);
    return skin->faces[facet].is_bent ||
           vec_distance(normal, plate_of(skin, facet)->normal) <= plate_of(skin, facet)->turn;
}

/* Max (1999): these weights give the exact normal at the nodes of a polygon inscribed in a circle,
 * or of a polyhedron inscribed in a sphere, however uneven. */
static double corner_weight(const struct skin *skin, index_t face, int corner)
{
    vec at = imported_corner(skin->imported, face, corner);
    double first = vec_distance(at, imported_corner(skin->imported, face, corner + 1));
    if (skin->dim == 2) {
        return 1 / first;
    }
    double second = vec_distance(at, imported_corner(skin->imported, face, corner + 2));
    return skin->faces[face].area / (first * second) / (first * second);
}

static void sum_fans(const struct skin *skin, index_t *sets, struct fan *fans)
{
    index_t count = skin->face_count * skin->dim;
    for (index_t ridge = 0; ridge < count; ridge++) {
        if (is_smooth(skin, ridge)) {
            /* In 3D the two faces run along their edge in opposite directions. */
            set_join(sets, ridge, skin_ridge_end(skin, skin->across[ridge]));
        }
    }
    for (index_t corner = 0; corner < count; corner++) {
        struct fan *fan = &fans[set_leader(sets, corner)];
        index_t face = corner / skin->dim;
        int k = corner % skin->dim;
        vec normal = vec_scale(corner_weight(skin, face, k), own_normal(skin, face, k, k));
        for (int i = 0; i <= is_known(skin, face); i++) {
            fan->sums[i] = vec_add(fan->sums[i], normal);
        }
        index_t plate = skin->faces[face].plate + 1;
        fan->plate = fan->plate == 0 || fan->plate == plate ? plate : -1;
    }
}

static vec fan_normal(const struct fan *fan)
{
    return vec_unit(vec_norm(fan->continued) > 0 ? fan->continued
                                                 : fan->sums[vec_norm(fan->sums[1]) > 0]);
}

/* A curve that ends, as at a plane of symmetry, goes on turning along its last facet. */
static void continue_turn(const struct skin *skin, index_t face, index_t *sets, struct fan *fans)
{
    vec normal = skin->imported->faces[face].normal;
    for (int i = 0; i < skin->dim * skin->dim; i++) {
        struct fan *end = &fans[set_leader(sets, face * skin->dim + i / skin->dim)];
        const struct fan *other = &fans[set_leader(sets, face * skin->dim + i % skin->dim)];
        if (end->plate > 0 && other->plate < 0) {
            vec known = fan_normal(other);
            end->continued = vec_add(end->continued,
                                     vec_sub(vec_scale(2 * vec_dot(known, normal), normal), known));
        }
    }
}

static vec middle_normal(const struct skin *skin, index_t face, int edge)
{
    const struct imported_face *own = &skin->imported->faces[face];
    int end = (edge + 1) % skin->dim;
    index_t ridge = face * skin->dim + edge;
    index_t other = skin->dim == 3 && is_smooth(skin, ridge) ? skin->across[ridge] : -1;
    vec sum = skin->faces[face].is_bent ? own_normal(skin, face, edge, end) : (vec){{0}};
    if (other >= 0 && (is_known(skin, other / 3) || skin->faces[other / 3].is_bent)) {
        vec beyond = own_normal(skin, other / 3, other % 3, (other + 1) % 3);
        sum = is_known(skin, other / 3) ? beyond : vec_add(sum, beyond);
    }
    return vec_unit(
        vec_norm(sum) > 0 ? sum : vec_add(own->corner_normals[edge], own->corner_normals[end]));
}

/* What a face asks of the bend of one of its edges: bend . direction = height. */
struct demand {
    vec direction;
    double height;
    bool is_firm;
};

/* An inferred patch asks for the circular arc that has its normals at the ends. */
static struct demand demand_of(const struct skin *skin, index_t face, int edge)
{
    const struct imported *imported = skin->imported;
    const struct imported_face *own = &imported->faces[face];
    vec chord =
        vec_sub(imported_corner(imported, face, edge + 1), imported_corner(imported, face, edge));
    if (own->form != SHAPE_CURVED) {
        return (struct demand){own->normal, 0, true};
    }
    if (own->fit >= 0) {
        vec middle = imported_chord_middle(imported, face, edge);
        struct shape_point foot = imported_project(imported, face, middle);
        return (struct demand){foot.normal, vec_dot(vec_sub(foot.position, middle), foot.normal),
                               true};
    }
    vec first = own->corner_normals[edge];
    vec second = own->corner_normals[(edge + 1) % skin->dim];
    vec along = vec_unit(chord);
    double sine = vec_dot(vec_sub(second, first), along) / 2;
    return (struct demand){vec_unit(vec_reject(vec_add(first, second), along)),
                           vec_norm(chord) / 2 * tan(asin(fmax(-1, fmin(sine, 1))) / 2), false};
}

static vec meet_demands(struct demand a, struct demand b)
{
    double cosine = vec_dot(a.direction, b.direction);
    double square = 1 - cosine * cosine;
    if (square > least_crossing * least_crossing) {
        return vec_step(vec_scale((a.height - cosine * b.height) / square, a.direction),
                        (b.height - cosine * a.height) / square, b.direction);
    }
    double share = b.is_firm ? 1 : 0.5;
    return vec_step(vec_scale((1 - share) * a.height, a.direction), share * b.height, b.direction);
}

static void infer_bend(struct skin *skin, index_t face, int edge)
{
    struct imported_face *faces = skin->imported->faces;
    index_t other = skin->dim == 2 ? -1 : skin->across[face * 3 + edge];
    struct demand own = demand_of(skin, face, edge);
    if (skin->dim == 2) {
        faces[face].bends[edge] = vec_scale(own.height, own.direction);
    } else if (other >= 0 && !skin->faces[other / 3].is_bent &&
               vec_norm(faces[face].bends[edge]) == 0) {
        faces[face].bends[edge] = meet_demands(own, demand_of(skin, other / 3, other % 3));
        faces[other / 3].bends[other % 3] = faces[face].bends[edge];
    }
}

bool skin_smooth(struct skin *skin)
{
    struct imported_face *faces = skin->imported->faces;
    index_t *sets = set_singletons(&skin->pool, skin->face_count * skin->dim);
    struct fan *fans = pool_alloc(&skin->pool, (size_t)skin->face_count * skin->dim, sizeof(*fans));
    if (!sets || !fans) {
        return false;
    }
    measure_turns(skin);
    sum_fans(skin, sets, fans);
    for (index_t face = 0; face < skin->face_count; face++) {
        set_form(skin, face);
        if (!is_known(skin, face) && !skin->faces[face].is_bent) {
            continue_turn(skin, face, sets, fans);
        }
    }
    for (index_t face = 0; face < skin->face_count; face++) {
        for (int k = 0; k < skin->dim; k++) {
            faces[face].corner_normals[k] =
                is_known(skin, face) ? own_normal(skin, face, k, k)
                                     : fan_normal(&fans[set_leader(sets, face * skin->dim + k)]);
        }
        for (int k = 0; k < imported_edge_count(skin->imported); k++) {
            faces[face].middle_normals[k] = middle_normal(skin, face, k);
        }
    }
    for (index_t face = 0; face < skin->face_count; face++) {
        for (int k = 0; faces[face].is_inferred && faces[face].fit < 0 &&
                        k < imported_edge_count(skin->imported);
             k++) {
            infer_bend(skin, face, k);
        }
    }
    return true;
}
