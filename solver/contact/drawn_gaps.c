/* The narrowest and the widest gap that a contact is drawn with. */
#include "contact/pairing.h"

enum {
    HALVINGS = 30,
    MOVES_MAX = 200
};

static double gap_at(const struct pairing *pairing, const struct piece *piece, bary at)
{
    struct contact_point point;
    piece_point(pairing, piece, at, &point);
    return point.drawn_gap;
}

/* A pattern search along the piece's edges' directions. */
static double descend(const struct pairing *pairing, const struct piece *piece)
{
    int corners = pairing->space->dim;
    bary at = basis_centroid(corners - 1);
    double least = gap_at(pairing, piece, at);
    for (int halvings = 1, moves = 0; halvings < HALVINGS && moves < MOVES_MAX; moves++) {
        double before = least;
        for (int pair = 0; pair < corners * corners; pair++) {
            bary trial = at;
            double step = fmin(ldexp(1, -halvings), at.c[pair / corners]);
            trial.c[pair / corners] -= step;
            trial.c[pair % corners] += step;
            double gap = pair / corners != pair % corners && step > 0
                             ? gap_at(pairing, piece, trial)
                             : INFINITY;
            at = gap < least ? trial : at;
            least = fmin(least, gap);
        }
        halvings += !(least < before);
    }
    return least;
}

static struct gap_range range_at_nodes(const struct pairing *pairing, const struct piece *piece)
{
    int dim = pairing->space->dim - 1;
    struct gap_range range = {INFINITY, -INFINITY};
    for (int node = 0; node < basis_size(dim, piece->straight ? 1 : 2); node++) {
        double gap = gap_at(pairing, piece, basis_point(dim, node));
        range = (struct gap_range){fmin(range.least, gap), fmax(range.most, gap)};
    }
    return range;
}

struct gap_range pairing_drawn_gaps(const struct pairing *pairing, int contact)
{
    struct gap_range all = {INFINITY, -INFINITY};
    for (int search = 0; search < 2; search++) {
        for (index_t i = 0; i < pairing->piece_count; i++) {
            const struct piece *piece = &pairing->pieces[i];
            if (piece->contact != contact || (search && piece->straight)) {
                continue;
            }
            struct gap_range own = range_at_nodes(pairing, piece);
            /* Between its nodes a quadratic falls by less than they differ. */
            if (search && 2 * own.least - own.most < all.least - 1e-12 * pairing->space->extent) {
                own.least = fmin(own.least, descend(pairing, piece));
            }
            all = (struct gap_range){fmin(all.least, own.least), fmax(all.most, own.most)};
        }
    }
    return all;
}
