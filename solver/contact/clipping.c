#include "contact/clipping.h"

/* Surfaces face each other if their normals are opposed by at least this cosine. */
static const double FACING = 0.15;
/* A share of a face under SLIVER is round-off, and one within WHOLE of 0 or 1 counts as that. */
static const double SLIVER = 1e-13;
static const double WHOLE = 1e-9;
/* The same between curved faces, which match along their normals but are cut along one direction.
 */
static const double WHOLE_CURVED = 0.02;

/* On a curved face, a corner this near one of its own is across from it but for rounding. */
static const double AT_A_CORNER = 1e-4;

bool face_index_build(struct face_index *index, struct pool *pool, const struct space *space,
                      const struct job_selection *selection)
{
    boxtree_items items = {0};
    *index = (struct face_index){0};
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        if (!selection || space_face_selected(space, face, *selection)) {
            LIST_ADD(pool, items, ((struct boxtree_item){space_face_box(space, face), face}));
            LIST_ADD(pool, index->faces, face);
        }
    }
    return boxtree_build(&index->tree, pool, &items);
}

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

/* The share of its face that a segment or triangle covers. */
static double share(int dim, const bary *corners)
{
    double s1 = corners[1].c[1] - corners[0].c[1];
    if (dim == 2) {
        return fabs(s1);
    }
    return fabs(s1 * (corners[2].c[2] - corners[0].c[2]) -
                (corners[2].c[1] - corners[0].c[1]) * (corners[1].c[2] - corners[0].c[2]));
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
    /* The tree is searched along origin + t ray, t in [from, to], thickened by `reach`. */
    vec origin;
    vec ray;
    double from;
    double to;
    vec reach;
    bool blocked;
};

static bool ray_meets_box(void *context, const struct box *box)
{
    const struct search *search = context;
    double from = search->from;
    double to = search->to;
    for (int i = 0; i < search->space->dim; i++) {
        double low = box->min.c[i] - search->reach.c[i] - search->origin.c[i];
        double high = box->max.c[i] + search->reach.c[i] - search->origin.c[i];
        double speed = search->ray.c[i];
        if (speed != 0) {
            from = fmax(from, (speed > 0 ? low : high) / speed);
            to = fmin(to, (speed > 0 ? high : low) / speed);
        } else if (low > 0 || high < 0) {
            return false;
        }
    }
    return from <= to;
}

static int body_of(const struct space *space, index_t face)
{
    return space->mesh->cell_body[space_face_cell(space, face)];
}

static void test_screen(void *context, index_t face)
{
    struct search *search = context;
    const struct space *space = search->space;

    int body = body_of(space, face);
    if (face == search->piece.face || face == search->piece.other ||
        (body != body_of(space, search->piece.face) &&
         body != body_of(space, search->piece.other))) {
        return;
    }
    struct face_geometry geometry = face_get(space, face);
    if (fabs(vec_dot(geometry.chord.normal, search->ray)) < 1e-9 * vec_norm(search->ray)) {
        return;
    }
    double travel = 0;
    bary at = face_intersect_along(&geometry, search->origin, search->ray, &travel);
    search->blocked |= travel > search->from && travel < search->to && at.c[0] > -WHOLE &&
                       at.c[1] > -WHOLE && at.c[2] > -WHOLE;
}

/* Does either body's own surface stand between the two? That is how the far side of a disc, which
 * also has an opposed normal, is told from the near one. */
static bool screened(const struct search *outer, const struct piece *piece,
                     const struct face_geometry *other)
{
    int dim = outer->space->dim - 1;
    bary middle = basis_centroid(dim);
    struct search search = *outer;
    search.piece = *piece;
    search.origin = face_position(&outer->face, bary_compose(dim, middle, piece->corners));
    search.ray = vec_sub(face_position(other, bary_compose(dim, middle, piece->other_corners)),
                         search.origin);
    search.from = 1e-3;
    search.to = 1 - 1e-3;
    search.reach = vec_scale(WHOLE, outer->reach);
    if (vec_norm(search.ray) > 1e-4 * vec_norm(outer->reach)) {
        boxtree_search(&outer->clipping->screen->tree, ray_meets_box, test_screen, &search);
    }
    return search.blocked;
}

/* A vertex of the overlap, in the coordinates of both faces. */
struct vertex {
    bary own;
    bary other;
};

/* Keeps the part of a segment or convex polygon where own coordinate `axis` is not negative
 * (Sutherland and Hodgman, 1974). */
static int clip(struct vertex *vertices, int count, int axis, bool closed)
{
    struct vertex kept[8];
    int kept_count = 0;
    for (int i = 0; i < count && kept_count < 7; i++) {
        struct vertex from = vertices[i];
        struct vertex to = vertices[(i + 1) % count];
        double start = from.own.c[axis];
        double end = to.own.c[axis];
        if (start >= 0) {
            kept[kept_count++] = from;
        }
        if ((closed || i + 1 < count) && ((start > 0 && end < 0) || (start < 0 && end > 0))) {
            bary mix = {{end / (end - start), start / (start - end)}};
            kept[kept_count++] =
                (struct vertex){bary_compose(1, mix, (bary[]){from.own, to.own}),
                                bary_compose(1, mix, (bary[]){from.other, to.other})};
        }
    }
    for (int i = 0; i < kept_count; i++) {
        vertices[i] = kept[i];
    }
    return kept_count;
}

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

static void pair_faces(void *context, index_t item)
{
    const struct search *search = context;
    const struct space *space = search->space;
    struct pairing *pairing = search->clipping->pairing;
    int dim = space->dim;
    struct piece piece = search->piece;
    piece.other = item;
    struct face_geometry other = face_get(space, piece.other);
    if (vec_dot(other.chord.normal, piece.direction) < FACING) {
        return;
    }
    struct vertex vertices[8];
    for (int i = 0; i < dim; i++) {
        vertices[i].own = project_corner(search, other.chord.corners[i]);
        vertices[i].other = basis_point(dim - 1, i);
    }
    int count = dim;
    for (int axis = 0; axis < dim; axis++) {
        count = clip(vertices, count, axis, dim == 3);
    }
    piece.straight = piece.fixed && search->straight && is_straight(space, piece.other, &other);
    index_t first = pairing->piece_count;
    double own_share = 0;
    double other_share = 0;
    for (int fan = 0; fan + dim <= count; fan++) {
        for (int i = 0; i < dim; i++) {
            piece.corners[i] = vertices[i == 0 ? 0 : fan + i].own;
            piece.other_corners[i] = vertices[i == 0 ? 0 : fan + i].other;
        }
        double own = share(dim, piece.corners);
        double across = share(dim, piece.other_corners);
        piece.share = own;
        piece.area = own * search->face.chord.area;
        if (own > 0 && fmax(own, across) > SLIVER && !screened(search, &piece, &other)) {
            own_share += own;
            other_share += across;
            append(search->clipping, &piece);
        }
    }
    for (index_t i = first; i < pairing->piece_count; i++) {
        pairing->pieces[i].conforms = other_share > 1 - whole_margin(&piece) ||
                                      fmax(own_share, other_share) < whole_margin(&piece);
    }
}

static double face_distance(void *context, index_t item)
{
    const struct search *search = context;
    struct face_geometry face = face_get(search->space, item);
    return vec_distance(search->origin, face_position(&face, face_nearest(&face, search->origin)));
}

/* Pressure acts along the flat side's normal if there is one, so that the sides slide freely;
 * between two curved surfaces, along the carrier's. */
static void choose_direction(struct search *search)
{
    const struct space *space = search->space;
    const struct face_index *other = search->clipping->other;
    struct piece *piece = &search->piece;
    vec normal =
        shape_project(space->shape, space->face_surface[piece->face], search->origin).normal;
    piece->direction = vec_scale(-1, normal);
    piece->fixed = form_of(space, piece->face) == SHAPE_FLAT;
    if (piece->fixed) {
        return;
    }
    index_t nearest =
        boxtree_nearest(&other->tree, search->origin, INFINITY, face_distance, search);
    if (nearest >= 0 && form_of(space, nearest) == SHAPE_FLAT) {
        index_t surface = space->face_surface[nearest];
        piece->direction = shape_project(space->shape, surface, search->origin).normal;
        piece->fixed = true;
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
        search->reach.c[axis] = fmax(box.max.c[axis] - search->origin.c[axis],
                                     search->origin.c[axis] - box.min.c[axis]);
    }
    double fan = turn > 0 ? 0.25 * vec_norm(search->reach) : 0;
    double margin = fan + 1e-6 * vec_norm(search->reach);
    search->fan_limit = turn > 0 ? fan / turn : INFINITY;
    search->reach = vec_add(search->reach, (vec){{margin, margin, margin}});
    search->ray = piece->direction;
}

void clip_to_body(const struct clipping *clipping, index_t face)
{
    const struct space *space = clipping->pairing->space;
    struct search search = {
        .clipping = clipping,
        .space = space,
        .piece = {.contact = clipping->contact, .face = face},
        .face = face_get(space, face),
        .from = -INFINITY,
        .to = INFINITY,
    };
    search.straight = is_straight(space, face, &search.face);
    search.origin = face_position(&search.face, basis_centroid(space->dim - 1));
    choose_direction(&search);
    if (vec_dot(search.face.chord.normal, search.piece.direction) > -FACING) {
        return;
    }
    aim_search(&search);
    index_t first = clipping->pairing->piece_count;
    boxtree_search(&clipping->other->tree, ray_meets_box, pair_faces, &search);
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
    for (int i = 0; i <= dim && !piece.fixed; i++) {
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
    } else if (vec_dot(face_tangent(face, middle).normal, piece.direction) < -FACING) {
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
