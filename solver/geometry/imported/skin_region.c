#include "geometry/imported/skin_region.h"

enum {
    MAX_ROUNDS = 100,
    SEED_FACETS = 4, /* three always lie on a circle if they are symmetric */
    MAX_SEED_PLATES = 40,
    SEED_SIZE_RATIO = 16, /* of faces in a plate to faces in the seed's */
};

/* A few more nodes than each kind has unknowns, in 2D and 3D. */
static const int seed_nodes[2][REVOLVED_KINDS] = {{9, 5}, {12, 10, 12, 10, 16}};

/* The middle of an edge that was read as straight may have been off by a few roundings. */
static const double straight_slack = 2.5;

/* Rounding is finest near a coordinate's zero, but no fit can use nodes of wildly unequal weight.
 */
static const double least_slack_share = 0.02;

/* In slacks. */
static const double near_miss = 50;

static struct revolved_sample middle_of(const struct skin *skin, index_t face, int edge)
{
    vec bend = skin->imported->faces[face].bends[edge];
    return (struct revolved_sample){
        vec_add(imported_chord_middle(skin->imported, face, edge), bend),
        skin->faces[face].slack * (vec_norm(bend) > 0 ? 1 : straight_slack)};
}

static bool has_middle(const struct skin *skin, index_t face, int edge)
{
    return skin->faces[face].has_middles && edge < imported_edge_count(skin->imported) &&
           !(skin->imported->faces[face].made_edges >> edge & 1);
}

static void load_plate(struct region_work *work, index_t plate)
{
    struct skin *skin = work->skin;
    const struct mesh *mesh = skin->imported->mesh;
    SKIN_EACH_RIDGE (ridge, skin, plate) {
        index_t face = ridge / skin->dim;
        index_t node = mesh->facets[ridge];
        if (work->node_marks[node] != work->stamp) {
            work->node_marks[node] = work->stamp;
            LIST_ADD(&skin->pool, work->samples,
                     ((struct revolved_sample){mesh->nodes[node], skin->faces[face].slack}));
        }
        index_t other = skin->dim == 2 ? -1 : skin_beyond(skin, ridge, SKIN_RENAMED);
        if (has_middle(skin, face, ridge % skin->dim) &&
            (other < 0 || work->plate_marks[other] != work->stamp)) {
            LIST_ADD(&skin->pool, work->samples, middle_of(skin, face, ridge % skin->dim));
        }
    }
    work->plate_marks[plate] = work->stamp;
}

/* Returns the least slack that is left. */
static double level_slacks(struct region_work *work)
{
    double least = 0;
    for (index_t i = 0; i < work->samples.count; i++) {
        least = fmax(least, least_slack_share * work->samples.items[i].slack);
    }
    for (index_t i = 0; i < work->samples.count; i++) {
        work->samples.items[i].slack = fmax(work->samples.items[i].slack, least);
    }
    return least;
}

void region_load(struct region_work *work, const struct region *region)
{
    work->stamp++;
    work->samples.count = 0;
    for (index_t i = 0; i < region->plates.count; i++) {
        load_plate(work, region->plates.items[i]);
    }
    level_slacks(work);
}

index_t region_candidate(const struct region_work *work, index_t ridge)
{
    const struct skin *skin = work->skin;
    index_t plate = skin_beyond(skin, ridge, SKIN_RENAMED);
    return plate >= 0 && work->plate_marks[plate] != work->stamp && skin->plates[plate].fit < 0 &&
                   !skin->plates[plate].is_flat
               ? plate
               : -1;
}

/* A wide plate is a plane unless all of it, and not just its nodes, lies on the shape. */
static bool lies_on(const struct skin *skin, index_t plate, const struct revolved *shape,
                    double leeway, double least_slack)
{
    bool is_wide = skin->plates[plate].is_wide && shape->kind != REVOLVED_PLANE;
    SKIN_EACH_RIDGE (ridge, skin, plate) {
        index_t face = ridge / skin->dim;
        int k = ridge % skin->dim;
        const struct skin_face *own = &skin->faces[face];
        struct revolved_sample samples[2] = {
            {imported_corner(skin->imported, face, k),
             skin->plates[plate].is_wide ? own->plane_slack : own->slack}};
        int count = 1;
        if (has_middle(skin, face, k)) {
            samples[count++] = middle_of(skin, face, k);
        } else if (is_wide) {
            samples[count++] = (struct revolved_sample){
                imported_chord_middle(skin->imported, face, k), straight_slack * own->plane_slack};
        }
        for (int i = 0; i < count; i++) {
            if (!(fabs(revolved_distance(shape, samples[i].at)) <=
                  leeway * fmax(samples[i].slack, least_slack))) {
                return false;
            }
        }
    }
    return true;
}

/* Takes the plates that miss by at most `leeway` slacks: all that it can reach if that is 1, else
 * only the next ring. The region must be loaded. */
static void take_plates(struct region_work *work, struct region *region, double leeway)
{
    struct skin *skin = work->skin;
    double least_slack = level_slacks(work);
    index_t old_count = region->plates.count;
    for (index_t i = 0; i < (leeway > 1 ? old_count : region->plates.count); i++) {
        SKIN_EACH_RIDGE (ridge, skin, region->plates.items[i]) {
            index_t plate = region_candidate(work, ridge);
            if (plate >= 0 && lies_on(skin, plate, &region->shape, leeway, least_slack)) {
                LIST_ADD(&skin->pool, region->plates, plate);
                load_plate(work, plate);
            }
        }
    }
    level_slacks(work);
}

bool region_fades_out(struct region_work *work, const struct region *region)
{
    double least_slack = level_slacks(work);
    int balance = 0;
    for (index_t i = 0; i < region->plates.count; i++) {
        SKIN_EACH_RIDGE (ridge, work->skin, region->plates.items[i]) {
            index_t plate = region_candidate(work, ridge);
            if (plate >= 0) {
                balance +=
                    lies_on(work->skin, plate, &region->shape, near_miss, least_slack) ? 1 : -1;
            }
        }
    }
    return balance > 0;
}

static index_t size_of(const struct skin *skin, index_t plate)
{
    return skin->plates[plate].end - skin->plates[plate].first;
}

static bool is_seed_enough(const struct region_work *work, const struct region *region)
{
    bool is_bent = skin_face_of(work->skin, region->plates.items[0])->is_bent;
    return work->samples.count >= seed_nodes[work->skin->dim - 2][region->shape.kind] &&
           (is_bent || region->plates.count >= SEED_FACETS);
}

/* The plates nearest the seed that are like it. Wide ones are planes, unless the rounding is so
 * coarse that it has made them of a curve. */
static bool gather_seed(struct region_work *work, struct region *region, index_t seed,
                        bool with_wide)
{
    struct skin *skin = work->skin;
    region->plates.count = 0;
    LIST_ADD(&skin->pool, region->plates, seed);
    region_load(work, region);
    for (index_t i = 0; i < region->plates.count && region->plates.count < MAX_SEED_PLATES; i++) {
        SKIN_EACH_RIDGE (ridge, skin, region->plates.items[i]) {
            index_t plate = region_candidate(work, ridge);
            if (plate < 0 ||
                skin_face_of(skin, plate)->is_bent != skin_face_of(skin, seed)->is_bent ||
                (skin->plates[plate].is_wide && !with_wide) ||
                size_of(skin, plate) > SEED_SIZE_RATIO * size_of(skin, seed)) {
                continue;
            }
            LIST_ADD(&skin->pool, region->plates, plate);
            load_plate(work, plate);
            if (!skin->pool.failed && is_seed_enough(work, region)) {
                return true;
            }
        }
    }
    return false;
}

static bool start(struct region_work *work, struct region *region, index_t seed)
{
    const struct skin *skin = work->skin;
    if ((skin->plates[seed].is_wide || !gather_seed(work, region, seed, false)) &&
        !gather_seed(work, region, seed, true)) {
        return false;
    }
    double least_slack = level_slacks(work);
    vec normal = {{0}};
    for (index_t i = 0; i < region->plates.count; i++) {
        const struct skin_plate *plate = &skin->plates[region->plates.items[i]];
        normal = vec_step(normal, plate->area, plate->normal);
    }
    /* A seed that goes nearly all the way round has no mean normal. */
    normal = vec_dot(vec_unit(normal), skin->plates[seed].normal) > 0.3 ? vec_unit(normal)
                                                                        : skin->plates[seed].normal;
    bool fits =
        revolved_start(&region->shape, normal, work->samples.items, work->samples.count) <= 1;
    for (index_t i = 0; fits && i < region->plates.count; i++) {
        fits = lies_on(skin, region->plates.items[i], &region->shape, 2, least_slack);
    }
    return fits;
}

/* A fit to rounded nodes strays beyond them, so where nothing more lies on it, plates that nearly
 * do are taken on trial. */
void region_grow(struct region_work *work, struct region *region, index_t seed)
{
    static const double leeways[] = {1, 300, 30, 4};
    if (!start(work, region, seed)) {
        region->plates.count = 0;
        return;
    }
    size_t level = 0;
    for (int round = 0; round < MAX_ROUNDS && level < sizeof leeways / sizeof *leeways; round++) {
        index_t old_count = region->plates.count;
        take_plates(work, region, leeways[level]);
        if (region->plates.count == old_count) {
            level = level == 0 ? 1 : sizeof leeways / sizeof *leeways;
            continue;
        }
        struct revolved shape = region->shape;
        if (revolved_refit(&shape, work->samples.items, work->samples.count) <=
            (level == 0 ? 2 : 1)) {
            region->shape = shape;
            level = 0;
        } else {
            region->plates.count = level == 0 ? region->plates.count : old_count;
            region_load(work, region);
            level++;
        }
    }
}
