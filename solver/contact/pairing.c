/* Chooses each contact's carrier and collects its pieces. */
#include "contact/pairing.h"

#include <limits.h>
#include <string.h>

#include "contact/clipping.h"
#include "contact/direction.h"

/* How well a side would carry the traction, judged where the gap is narrowest. */
struct merit {
    double narrowest;  /* gap, at any corner of a piece */
    double size;       /* of the face there */
    bool partial;      /* the other side ends inside one of its faces */
    bool conforms;     /* the other side's faces nest in its own */
    double softness;   /* mean log of the other side's modulus over its own */
    double coarseness; /* mean log of its faces' area over the other side's */
};

static double modulus(const struct space *space, index_t face)
{
    return space->job->materials[space->mesh->cell_material[space_face_cell(space, face)]].young;
}

static void find_narrowest(const struct pairing *pairing, index_t first, struct merit *merit)
{
    merit->narrowest = INFINITY;
    for (index_t i = first; i < pairing->piece_count; i++) {
        const struct piece *piece = &pairing->pieces[i];
        for (int corner = 0; corner < pairing->space->dim; corner++) {
            struct contact_point point;
            piece_point(pairing, piece, BARY_CORNERS[corner], &point);
            if (point.drawn_gap < merit->narrowest) {
                merit->narrowest = point.drawn_gap;
                merit->size = box_diagonal(space_face_box(pairing->space, piece->face));
            }
        }
    }
}

static struct merit judge(const struct pairing *pairing, index_t first)
{
    const struct space *space = pairing->space;
    bary middle = basis_centroid(space->dim - 1);
    struct contact_point point;
    double narrowest = INFINITY;
    for (index_t i = first; i < pairing->piece_count; i++) {
        piece_point(pairing, &pairing->pieces[i], middle, &point);
        narrowest = fmin(narrowest, point.gap);
    }
    struct merit merit = {.partial = first == pairing->piece_count, .conforms = true};
    find_narrowest(pairing, first, &merit);
    double weight = 0;
    double covered = 0;
    bool near = false;
    for (index_t i = first; i < pairing->piece_count; i++) {
        const struct piece *piece = &pairing->pieces[i];
        double area = face_get(space, piece->face).chord.area;
        piece_point(pairing, piece, middle, &point);
        covered += piece->area;
        if (point.gap <= narrowest + 0.02 * (space->dim == 2 ? area : sqrt(area))) {
            double other_area = face_get(space, piece->other).chord.area;
            double share = piece->area / fmin(area, other_area);
            merit.coarseness += share * log(area / other_area);
            merit.softness +=
                share * log(modulus(space, piece->other) / modulus(space, piece->face));
            merit.conforms &= piece->conforms;
            weight += share;
            near = true;
        }
        if (i + 1 == pairing->piece_count || piece[1].face != piece->face) {
            merit.partial |= near && covered < 0.9 * area;
            covered = 0;
            near = false;
        }
    }
    merit.coarseness = weight > 0 ? merit.coarseness / weight : 0;
    merit.softness = weight > 0 ? merit.softness / weight : 0;
    return merit;
}

/* A side whose normals miss the place where the other comes closest is no use. Of the rest the best
 * is one whose faces are covered whole; then one that keeps the bound guaranteed; then a much
 * softer one, which must follow the other at every node; then the coarser one, whose pressure does
 * not ripple with the other's facets. */
static bool is_better(struct merit a, struct merit b)
{
    if (fmax(a.narrowest, b.narrowest) >
        fmax(2 * fmin(a.narrowest, b.narrowest), 0) + 0.3 * fmax(a.size, b.size)) {
        return a.narrowest < b.narrowest;
    }
    if (a.partial != b.partial) {
        return b.partial;
    }
    if (a.conforms != b.conforms) {
        return a.conforms;
    }
    return fabs(a.softness) > log(5) ? a.softness > 0 : a.coarseness > b.coarseness + 1e-6;
}

static int lowest_boundary(struct job_selection selection)
{
    int lowest = INT_MAX;
    for (int i = 0; i < selection.count; i++) {
        lowest = selection.boundaries[i] < lowest ? selection.boundaries[i] : lowest;
    }
    return lowest;
}

static void pair_bodies(struct clipping clipping, const struct face_index sides[2])
{
    struct pairing *pairing = clipping.pairing;
    const struct job_contact *contact = &pairing->space->job->contacts[clipping.contact];
    int preferred = lowest_boundary(contact->sides[1].on) < lowest_boundary(contact->sides[0].on);
    vec direction = direction_of_contact(pairing->space, sides);
    index_t starts[2];
    struct merit merits[2];
    for (int turn = 0; turn < 2; turn++) {
        int side = preferred ^ turn;
        starts[turn] = pairing->piece_count;
        clipping.other = &sides[1 - side];
        clipping.direction = vec_scale(side == 0 ? 1 : -1, direction);
        for (index_t k = 0; k < sides[side].faces.count; k++) {
            clip_to_body(&clipping, sides[side].faces.items[k]);
        }
        merits[turn] = judge(pairing, starts[turn]);
    }
    bool second = is_better(merits[1], merits[0]);
    pairing->carrier[clipping.contact] = preferred ^ second;
    index_t count = second ? pairing->piece_count - starts[1] : starts[1] - starts[0];
    if (second && count > 0) {
        memmove(&pairing->pieces[starts[0]], &pairing->pieces[starts[1]],
                (size_t)count * sizeof *pairing->pieces);
    }
    pairing->piece_count = starts[0] + count;
}

static bool pair_contact(struct clipping clipping, struct pool *scratch, struct face_index *screen)
{
    const struct space *space = clipping.pairing->space;
    const struct job_side *sides = space->job->contacts[clipping.contact].sides;
    struct face_index faces[2] = {0};
    for (int side = 0; side < 2; side++) {
        if (sides[side].obstacle < 0 &&
            !face_index_build(&faces[side], scratch, space, &sides[side].on)) {
            return false;
        }
    }
    if (sides[0].obstacle < 0 && sides[1].obstacle < 0) {
        if (!screen->tree.nodes && !face_index_build(screen, scratch, space, NULL)) {
            return false;
        }
        clipping.screen = screen;
        pair_bodies(clipping, faces);
    } else {
        int side = sides[0].obstacle >= 0;
        clipping.pairing->carrier[clipping.contact] = side;
        for (index_t k = 0; k < faces[side].faces.count; k++) {
            clip_to_obstacle(&clipping, faces[side].faces.items[k],
                             &space->job->obstacles[sides[1 - side].obstacle]);
        }
    }
    return !clipping.pairing->pool.failed;
}

bool pairing_create(struct pairing *pairing, const struct space *space, struct error *error)
{
    *pairing = (struct pairing){.space = space};
    struct pool scratch = {0};
    struct face_index screen = {0};
    size_t capacity = 0;
    bool ok = (POOL_ARRAY(&pairing->pool, pairing->carrier, space->job->contact_count) &&
               POOL_ARRAY(&pairing->pool, pairing->offsets, space->job->contact_count)) ||
              error_no_memory(error);
    for (int i = 0; ok && i < space->job->contact_count; i++) {
        index_t first = pairing->piece_count;
        struct clipping clipping = {.pairing = pairing, .capacity = &capacity, .contact = i};
        if (!pair_contact(clipping, &scratch, &screen)) {
            ok = error_no_memory(error);
        } else if (pairing->piece_count == first) {
            ok = error_fail(error, ERROR_INVALID_JOB,
                            "/contacts/%d/between: the sides of contact \"%s\" never face each "
                            "other. Check the boundaries' names and positions, and that a plane's "
                            "normal points to its free side",
                            i, space->job->contacts[i].name);
        } else {
            const struct job_contact *contact = &space->job->contacts[i];
            pairing->offsets[i] =
                contact->touches ? -pairing_drawn_gaps(pairing, i).least : contact->offset;
        }
    }
    pool_release(&scratch);
    return ok;
}

void pairing_mark_faces(const struct pairing *pairing, bool *in_contact)
{
    for (index_t i = 0; i < pairing->piece_count; i++) {
        const struct piece *piece = &pairing->pieces[i];
        in_contact[piece->face] = true;
        in_contact[piece->other >= 0 ? piece->other : piece->face] = true;
    }
}
