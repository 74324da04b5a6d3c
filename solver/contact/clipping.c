#include "contact/clipping.h"

#include "contact/screening.h"

/* Straight faces pair however slightly their normals are opposed, so that a blade is stopped. Round
 * a curve, faces opposed by less than the second cosine pair only where they are close. */
static const double FACING = 1e-6;
static const double FACING_WELL = 0.15;
/* A facet leans off its surface by less than the first cosine. A curved surface that faces by less
 * than the second runs along the direction, within the accuracy of a fitted shape. */
static const double LEANING = 0.5;
static const double GRAZING = 1e-3;

/* Normals opposed by a cosine this near 1 are parallel. */
static const double PARALLEL = 1e-10;
/* A share of a face under SLIVER is round-off, and one within WHOLE of 0 or 1 counts as that. */
static const double SLIVER = 1e-13;
static const double WHOLE = 1e-9;
/* The same between curved faces, which match along their normals but are cut along one direction.
 */
static const double WHOLE_CURVED = 0.02;

/* On a curved face, a corner this near one of its own is across from it but for rounding. */
static const double AT_A_CORNER = 1e-4;

static void append(const struct clipping *clipping, const struct piece *piece)
{
    struct pairing *pairing = clipping->pairing;
    struct piece *pieces = pool_grow(&pairing->pool, pairing->pieces, clipping->capacity,
                                     (size_t)pairing->piece_count + 1, sizeof *pieces);
    if (pieces) {
        pairing->pieces = pieces;
        pieces[pairing->piece_count++] = *piece;
    }
}

static double whole_margin(const struct piece *piece)
{
    return piece->straight ? WHOLE : WHOLE_CURVED;
}

/* A traction that stops inside a face is no polynomial on it. */
static void note_partial_cover(struct pairing *pairing, index_t first, double face_area)
{
    double covered = 0;
    for (index_t i = first; i < pairing->piece_count; i++) {
        covered += pairing->pieces[i].area;
    }
    for (index_t i = first; i < pairing->piece_count; i++) {
        pairing->pieces[i].conforms &=
            fabs(covered - face_area) < whole_margin(&pairing->pieces[i]) * face_area;
    }
}

static enum shape_form form_of(const struct space *space, index_t face)
{
    return shape_form(space->shape, space->face_surface[face]);
}

static bool is_straight(const struct space *space, index_t face,
                        const struct face_geometry *geometry)
{
    return form_of(space, face) != SHAPE_CURVED && !geometry->map.bent;
}

/* The search for what lies across from one face. */
struct search {
    const struct clipping *clipping;
    const struct space *space;
    struct piece piece; /* what its pieces have in common */
    struct face_geometry face;
    bool straight;     /* flat, with straight edges */
    vec directions[3]; /* of pressure at its corners */
    double fan_limit;  /* the distance over which those part by a quarter of its size */
    struct ray ray;
};

/* Where a corner of the other side falls on the face: along the true directions, so that matching
 * faces make one piece, unless it is so far away that those cross or fan out. */
static bary project_corner(const struct search *search, vec corner)
{
    int dim = search->space->dim;
    double travel = 0;
    bary at = face_intersect(&search->face, corner, search->directions, &travel);
    if (fabs(travel) > search->fan_limit) {
        at = face_intersect_along(&search->face, corner, search->piece.direction, &travel);
    }
    for (int i = 0; i < dim && !search->straight; i++) {
        if (fabs(at.c[i] - 1) + fabs(at.c[(i + 1) % dim]) < AT_A_CORNER) {
            return BARY_CORNERS[i];
        }
    }
    return at;
}

/* What two faces have in common, as it is cut into pieces. */
struct cutter {
    const struct search *search;
    struct piece piece;
    double own_share;
    double other_share;
};

static void add_pieces(void *context, const struct polygon *part)
{
    struct cutter *cutter = context;
    struct piece *piece = &cutter->piece;
    for (int fan = 0; fan + part->dim <= part->count; fan++) {
        polygon_simplex(part, part->own, fan, piece->corners);
        polygon_simplex(part, part->other, fan, piece->other_corners);
        double across = simplex_share(part->dim, piece->other_corners);
        piece->share = simplex_share(part->dim, piece->corners);
        piece->area = piece->share * cutter->search->face.chord.area;
        if (piece->share > 0 && fmax(piece->share, across) > SLIVER) {
            cutter->own_share += piece->share;
            cutter->other_share += across;
            append(cutter->search->clipping, piece);
        }
    }
}

static bool are_close(const struct space *space, index_t a, index_t b)
{
    struct box boxes[2] = {space_face_box(space, a), space_face_box(space, b)};
    return box_gap(boxes[0], boxes[1]) < 0.1 * fmin(box_diagonal(boxes[0]), box_diagonal(boxes[1]));
}

/* The facets of a bore lean towards the end of a shaft in it, though the bore itself does not. */
static bool only_facet_faces(const struct space *space, index_t face,
                             const struct face_geometry *geometry, vec direction)
{
    if (form_of(space, face) != SHAPE_CURVED ||
        vec_dot(geometry->chord.normal, direction) > LEANING) {
        return false;
    }
    vec middle = face_position(geometry, basis_centroid(space->dim - 1));
    vec normal = shape_project(space->shape, space->face_surface[face], middle).normal;
    return vec_dot(normal, direction) < GRAZING;
}

static void pair_faces(void *context, index_t item)
{
    const struct search *search = context;
    const struct space *space = search->space;
    struct pairing *pairing = search->clipping->pairing;
    struct cutter cutter = {.search = search, .piece = search->piece};
    struct piece *piece = &cutter.piece;
    struct face_geometry other = face_get(space, item);
    piece->other = item;
    piece->straight = piece->fixed && search->straight && is_straight(space, item, &other);
    double facing = fmin(vec_dot(other.chord.normal, piece->direction),
                         -vec_dot(search->face.chord.normal, piece->direction));
    if (facing < FACING ||
        (facing < FACING_WELL && !piece->straight && !are_close(space, piece->face, item))) {
        return;
    }
    piece->oblique =
        piece->straight && vec_is_zero(search->clipping->direction) && facing < 1 - PARALLEL;

    struct polygon polygon = {.dim = space->dim, .count = space->dim};
    for (int i = 0; i < space->dim; i++) {
        polygon.own[i] = project_corner(search, other.chord.corners[i]);
        polygon.other[i] = BARY_CORNERS[i];
    }
    for (int axis = 0; axis < space->dim && polygon.count > 0; axis++) {
        double values[POLYGON_MAX];
        for (int i = 0; i < polygon.count; i++) {
            values[i] = polygon.own[i].c[axis];
        }
        polygon = polygon_clip(&polygon, values);
    }
    if (!(polygon_share(&polygon) > 0) || only_facet_faces(space, item, &other, piece->direction)) {
        return;
    }
    index_t first = pairing->piece_count;
    struct screening screening = {
        space, search->clipping->screen, piece, {&search->face, &other}, add_pieces, &cutter};
    pairing->guessed |= !screening_apply(&screening, &polygon);
    for (index_t i = first; i < pairing->piece_count; i++) {
        pairing->pieces[i].conforms =
            cutter.other_share > 1 - whole_margin(piece) ||
            fmax(cutter.own_share, cutter.other_share) < whole_margin(piece);
    }
}

static double face_distance(void *context, index_t item)
{
    const struct search *search = context;
    struct face_geometry face = face_get(search->space, item);
    return vec_distance(search->ray.origin,
                        face_position(&face, face_nearest(&face, search->ray.origin)));
}

/* Failing a direction for the whole contact, pressure acts along a flat face's normal, so that the
 * sides slide freely; between two curved surfaces, or at a flat face's edge, along the carrier's.
 */
static void choose_direction(struct search *search)
{
    const struct space *space = search->space;
    struct piece *piece = &search->piece;
    piece->direction = search->clipping->direction;
    piece->fixed = true;
    if (!vec_is_zero(piece->direction)) {
        return;
    }
    vec origin = search->ray.origin;
    piece->direction =
        vec_scale(-1, shape_project(space->shape, space->face_surface[piece->face], origin).normal);
    if (form_of(space, piece->face) == SHAPE_FLAT) {
        return;
    }
    index_t nearest =
        boxtree_nearest(&search->clipping->other->tree, origin, INFINITY, face_distance, search);
    piece->fixed = nearest >= 0 && form_of(space, nearest) == SHAPE_FLAT;
    if (piece->fixed) {
        struct face_geometry flat = face_get(space, nearest);
        vec away = vec_sub(origin, face_position(&flat, face_nearest(&flat, origin)));
        vec normal = shape_project(space->shape, space->face_surface[nearest], origin).normal;
        double facing = vec_dot(normal, piece->direction);
        piece->fixed = facing > 0.5 ||
                       (facing > GRAZING && fabs(vec_dot(away, normal)) > 0.99 * vec_norm(away));
        piece->direction = piece->fixed ? normal : piece->direction;
    }
}

/* Sets the directions at the corners, and the box round the face that its search sweeps. */
static void aim_search(struct search *search)
{
    const struct space *space = search->space;
    const struct piece *piece = &search->piece;
    double turn = 0;
    for (int i = 0; i < space->dim; i++) {
        search->directions[i] =
            piece->fixed
                ? piece->direction
                : vec_scale(-1, shape_project(space->shape, space->face_surface[piece->face],
                                              search->face.chord.corners[i])
                                    .normal);
        turn = fmax(turn, vec_distance(search->directions[i], piece->direction));
    }
    struct box box = space_face_box(space, piece->face);
    for (int axis = 0; axis < space->dim; axis++) {
        search->ray.reach.c[axis] = fmax(box.max.c[axis] - search->ray.origin.c[axis],
                                         search->ray.origin.c[axis] - box.min.c[axis]);
    }
    double fan = turn > 0 ? 0.25 * vec_norm(search->ray.reach) : 0;
    double margin = fan + 1e-6 * vec_norm(search->ray.reach);
    search->fan_limit = turn > 0 ? fan / turn : INFINITY;
    search->ray.reach = vec_add(search->ray.reach, (vec){{margin, margin, margin}});
    search->ray.direction = piece->direction;
}

void clip_to_body(const struct clipping *clipping, index_t face)
{
    const struct space *space = clipping->pairing->space;
    struct search search = {
        .clipping = clipping,
        .space = space,
        .piece = {.contact = clipping->contact, .face = face},
        .face = face_get(space, face),
        .ray = {.from = -INFINITY, .to = INFINITY},
    };
    search.straight = is_straight(space, face, &search.face);
    search.ray.origin = face_position(&search.face, basis_centroid(space->dim - 1));
    choose_direction(&search);
    if (vec_dot(search.face.chord.normal, search.piece.direction) > -FACING ||
        only_facet_faces(space, face, &search.face, vec_scale(-1, search.piece.direction))) {
        return;
    }
    aim_search(&search);
    index_t first = clipping->pairing->piece_count;
    ray_search(&search.ray, &clipping->other->tree, pair_faces, &search);
    note_partial_cover(clipping->pairing, first, search.face.chord.area);
}

/* Halves a piece until a round obstacle's normal turns little across it, keeping what faces it. */
static void cut_for_obstacle(const struct clipping *clipping, const struct face_geometry *face,
                             const struct job_obstacle *obstacle, struct piece piece, int depth)
{
    int dim = clipping->pairing->space->dim - 1;
    double distance = 0;
    bary middle = bary_compose(dim, basis_centroid(dim), piece.corners);
    piece.direction = obstacle_direction(obstacle, face_position(face, middle), &distance);
    int longest = 0;
    double length = 0;
    for (int i = 0; i <= dim; i++) {
        vec edge = vec_sub(face_position(face, piece.corners[i]),
                           face_position(face, piece.corners[(i + 1) % (dim + 1)]));
        if (obstacle->kind == JOB_OBSTACLE_CYLINDER) {
            edge = vec_reject(edge, obstacle->direction);
        }
        longest = vec_norm(edge) > length ? i : longest;
        length = fmax(length, vec_norm(edge));
    }
    if (!piece.fixed && length > 0.5 * (distance + obstacle->radius) && depth < 12) {
        int ends[2] = {longest, (longest + 1) % (dim + 1)};
        for (int i = 0; i < 2; i++) {
            struct piece half = piece;
            half.share /= 2;
            half.area /= 2;
            bary_halve(dim, piece.corners, ends[i], ends[1 - i], half.corners);
            cut_for_obstacle(clipping, face, obstacle, half, depth + 1);
        }
        return;
    }
    double facing = -vec_dot(face_tangent(face, middle).normal, piece.direction);
    if (facing > FACING_WELL || (facing > FACING && (piece.straight || distance < length))) {
        append(clipping, &piece);
    }
}

void clip_to_obstacle(const struct clipping *clipping, index_t face,
                      const struct job_obstacle *obstacle)
{
    const struct space *space = clipping->pairing->space;
    struct face_geometry geometry = face_get(space, face);
    bool plane = obstacle->kind == JOB_OBSTACLE_PLANE;
    struct piece piece = {
        .contact = clipping->contact,
        .face = face,
        .other = -1,
        .corners = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}},
        .share = 1,
        .area = geometry.chord.area,
        .fixed = plane,
        .straight = plane && is_straight(space, face, &geometry),
        .conforms = true,
    };
    cut_for_obstacle(clipping, &geometry, obstacle, piece, 0);
}
