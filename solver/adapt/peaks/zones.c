#include "adapt/peaks/zones.h"

#include "base/sets.h"
#include "solve/contact_sample.h"

/* The fewest faces, by dimension. */
static const double ENOUGH[2] = {4, 12};

static bool is_closed(const struct solution *solution, index_t multiplier)
{
    return contact_sample_at(solution, multiplier).pressure > 0;
}

static void add_piece(struct zone *zone, const struct solution *solution, const struct piece *piece,
                      const bool *singular)
{
    const struct space *space = &solution->space;
    double area = piece->area / piece->share;
    double largest =
        piece->other >= 0 ? fmax(area, face_get(space, piece->other).chord.area) : area;
    for (int i = 0; i < space->face_size; i++) {
        struct contact_sample sample = contact_sample_at(solution, piece->multipliers[i]);
        double closed = sample.pressure > 0 ? piece->area / space->face_size : 0;
        zone->area += closed;
        zone->force += closed * sample.pressure;
        zone->faces += closed / largest;
        zone->has_free_edge |= closed == 0 && sample.gap > 0;
        zone->singular |=
            closed > 0 && i < space->dim && singular[space_face_node(space, piece->face, i)];
    }
    zone->contact = piece->contact;
}

bool zones_find(struct zones *zones, struct pool *pool, const struct solution *solution,
                const bool *singular)
{
    const struct pairing *pairing = &solution->pairing;
    index_t *sets = set_singletons(pool, solution->mortar.multiplier_count);
    if (!sets || !POOL_ARRAY(pool, zones->of, solution->mortar.multiplier_count) ||
        !POOL_ARRAY(pool, zones->piece_zone, pairing->piece_count)) {
        return false;
    }
    /* At degree 2 a coefficient can be zero inside a zone, so a face with any pressure joins it
     * whole. */
    for (index_t k = 0; k < pairing->piece_count; k++) {
        const index_t *multipliers = pairing->pieces[k].multipliers;
        bool presses = false;
        for (int i = 0; i < solution->space.face_size; i++) {
            presses |= is_closed(solution, multipliers[i]);
        }
        for (int i = 1; presses && i < solution->space.face_size; i++) {
            set_join(sets, multipliers[0], multipliers[i]);
        }
        zones->piece_zone[k] = presses ? multipliers[0] : -1;
    }
    for (index_t k = 0; k < pairing->piece_count; k++) {
        if (zones->piece_zone[k] >= 0) {
            zones->piece_zone[k] = set_leader(sets, zones->piece_zone[k]);
            add_piece(&zones->of[zones->piece_zone[k]], solution, &pairing->pieces[k], singular);
        }
    }
    return true;
}

bool zone_is_resolved(const struct zone *zone, int dim)
{
    return !zone->has_free_edge || zone->faces >= ENOUGH[dim - 2];
}

double zone_size(const struct zone *zone, int dim)
{
    double face_area = zone->area / (2 * ENOUGH[dim - 2]);
    return dim == 2 ? face_area : sqrt(face_area * 4 / sqrt(3));
}
