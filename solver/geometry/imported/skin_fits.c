/* Finds the regions of the skin that lie on a plane, cylinder, cone, sphere or torus, and keeps
 * those that are no coincidence. */
#include "geometry/imported/skin_region.h"

/* Four points of a symmetric curve lie on a circle. */
enum {
    PROOF_OF_CIRCLE = 5,
    PROOF_OF_LINE = 3,
};

/* A shape with more unknowns must take in this many times the area of a simpler one. */
static const double margin = 1.1;

/* Radians from its seed, beyond which no region fits by chance. */
static const double osculating_turn = 0.6;

struct search {
    struct region_work work;
    struct region regions[REVOLVED_KINDS];
    bool *is_tried;
    bool *is_deferred; /* it might be kept once its neighbours are known */
};

/* Of the loaded region: how many meridians, or parallels, its nodes lie on, up to a proof. */
static int count_lines(const struct region_work *work, const struct surface *surface,
                       bool parallels)
{
    vec found[PROOF_OF_CIRCLE];
    int count = 0;
    for (index_t i = 0; i < work->samples.count && count < PROOF_OF_CIRCLE; i++) {
        vec offset = vec_sub(work->samples.items[i].at, surface->point);
        vec radial = vec_reject(offset, surface->axis);
        vec place = parallels ? (vec){{vec_norm(radial), vec_dot(offset, surface->axis)}}
                              : vec_unit(radial);
        double apart = 10 * work->samples.items[i].slack / (parallels ? 1 : vec_norm(radial));
        bool is_new = true;
        for (int k = 0; k < count; k++) {
            is_new &= vec_distance(found[k], place) > apart;
        }
        if (is_new) {
            found[count++] = place;
        }
    }
    return count;
}

/* Whether no smooth surface goes on beyond the loaded region. */
static bool is_enclosed(const struct region_work *work, const struct region *region)
{
    const struct skin *skin = work->skin;
    for (index_t i = 0; i < region->plates.count; i++) {
        SKIN_EACH_RIDGE (ridge, skin, region->plates.items[i]) {
            index_t plate = region_candidate(work, ridge);
            if (plate >= 0 && !skin->plates[plate].is_wide) {
                return false;
            }
        }
    }
    return true;
}

/* Within six digits, any smooth surface is some torus for a little way. Such a region ends where
 * the miss has crept past the slack, and a true one where the curvature jumps. */
static bool is_osculating(struct region_work *work, const struct region *region)
{
    const struct skin_plate *plates = work->skin->plates;
    const index_t *items = region->plates.items;
    for (index_t i = 0; i < region->plates.count; i++) {
        if (vec_distance(plates[items[i]].normal, plates[items[0]].normal) > osculating_turn) {
            return false;
        }
    }
    return region_fades_out(work, region);
}

/* On any surface of revolution two rings of nodes lie on a cone, and three on a torus. Such a band
 * counts only if it is all that there is, and a torus only if mid-side nodes show it to be round.
 */
static bool is_proved(struct region_work *work, const struct region *region, bool is_whole)
{
    enum revolved_kind kind = region->shape.kind;
    if (region->plates.count == 0 || kind == REVOLVED_PLANE) {
        return region->plates.count > 0;
    }
    region_load(work, region);
    struct surface surface = revolved_surface(&region->shape);
    if (!isfinite(surface.radius + surface.ring_radius) || is_osculating(work, region)) {
        return false;
    }
    if (kind == REVOLVED_SPHERE) {
        return true;
    }
    bool is_bent = skin_face_of(work->skin, region->plates.items[0])->is_bent;
    int rings = kind == REVOLVED_TORUS ? PROOF_OF_CIRCLE : PROOF_OF_LINE;
    if (work->skin->dim == 2 || (is_whole && (is_bent || kind != REVOLVED_TORUS))) {
        rings = 0;
    }
    return count_lines(work, &surface, false) >= PROOF_OF_CIRCLE &&
           count_lines(work, &surface, true) >= rings;
}

static void keep(struct region_work *work, const struct region *region)
{
    struct skin *skin = work->skin;
    struct imported *imported = skin->imported;
    bool is_plane = region->shape.kind == REVOLVED_PLANE;
    if (!is_plane) {
        region_load(work, region);
        LIST_ADD(&imported->pool, imported->fits,
                 revolved_tidy(revolved_surface(&region->shape), imported->fits.items,
                               imported->fits.count, work->samples.items, work->samples.count));
    }
    for (index_t i = 0; i < region->plates.count; i++) {
        struct skin_plate *plate = &skin->plates[region->plates.items[i]];
        plate->is_flat = is_plane;
        plate->fit = is_plane ? -1 : imported->fits.count - 1;
        plate->normal = is_plane ? region->shape.axes[2] : plate->normal;
    }
    /* A region with a bent face is the user's own word throughout. */
    bool is_given = skin_face_of(skin, region->plates.items[0])->is_bent;
    for (index_t i = 0; is_given && i < region->plates.count; i++) {
        skin->plates[region->plates.items[i]].is_given = true;
    }
}

static double area_of(const struct skin *skin, const struct region *region)
{
    double area = 0;
    for (index_t i = 0; i < region->plates.count; i++) {
        area += skin->plates[region->plates.items[i]].area;
    }
    return area;
}

static void try_seed(struct search *search, index_t seed)
{
    struct region_work *work = &search->work;
    const struct skin *skin = work->skin;
    struct region *best = NULL;
    bool is_whole = false;
    int first = skin_face_of(skin, seed)->is_bent ? REVOLVED_CYLINDER : REVOLVED_PLANE;
    int end = skin->dim == 2 ? REVOLVED_CONE : REVOLVED_KINDS;
    for (int kind = first; kind < end && !is_whole; kind++) {
        struct region *region = &search->regions[kind];
        region->shape = (struct revolved){.kind = kind, .dim = skin->dim};
        region_grow(work, region, seed);
        if (area_of(skin, region) > (best ? margin * area_of(skin, best) : 0)) {
            best = region;
            is_whole = is_enclosed(work, region);
        }
    }
    /* A whole that is too few rings for a torus is a few cones. */
    for (int kind = best ? (int)best->shape.kind : -1; kind >= first; kind--) {
        if (is_proved(work, &search->regions[kind], is_whole)) {
            keep(work, &search->regions[kind]);
            return;
        }
        if (!is_whole) {
            break;
        }
    }
    for (index_t i = 0; best && i < best->plates.count; i++) {
        search->is_tried[best->plates.items[i]] = true;
    }
    search->is_deferred[seed] = best != NULL;
    SKIN_EACH_RIDGE (ridge, skin, seed) {
        /* On a free-form surface nothing will fit, so not every face is tried. */
        index_t plate = skin_beyond(skin, ridge, SKIN_GENTLE);
        if (plate >= 0 && skin->dim == 3 &&
            skin->plates[seed].end == skin->plates[seed].first + 1) {
            search->is_tried[plate] = true;
        }
    }
}

/* A plate with a name of its own is meant to be a plane. */
static bool can_seed(const struct skin *skin, index_t plate, bool bent)
{
    const struct skin_face *face = skin_face_of(skin, plate);
    if (skin->plates[plate].fit >= 0 || skin->plates[plate].is_flat || face->is_bent != bent ||
        !(bent || face->in_contact)) {
        return false;
    }
    SKIN_EACH_RIDGE (ridge, skin, plate) {
        if (skin_beyond(skin, ridge, SKIN_GENTLE) >= 0) {
            return true;
        }
    }
    return false;
}

bool skin_fit_regions(struct skin *skin)
{
    struct search search = {.work.skin = skin};
    if (!POOL_ARRAY(&skin->pool, search.work.plate_marks, skin->plate_count) ||
        !POOL_ARRAY(&skin->pool, search.work.node_marks, skin->imported->mesh->node_count) ||
        !POOL_ARRAY(&skin->pool, search.is_tried, skin->plate_count) ||
        !POOL_ARRAY(&skin->pool, search.is_deferred, skin->plate_count)) {
        return false;
    }
    /* Bent faces first, which say more; each sort once, and then what was deferred. */
    for (int pass = 0; pass < 4; pass++) {
        for (index_t plate = 0; plate < skin->plate_count && !skin->pool.failed; plate++) {
            bool is_due = pass % 2 == 0 ? !search.is_tried[plate] : search.is_deferred[plate];
            if (is_due && can_seed(skin, plate, pass < 2)) {
                try_seed(&search, plate);
            }
        }
    }
    return !skin->pool.failed && !skin->imported->pool.failed;
}
