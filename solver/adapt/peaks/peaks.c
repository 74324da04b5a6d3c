#include "adapt/peaks/peaks.h"

#include "adapt/peaks/zones.h"
#include "base/stress.h"
#include "estimate/nodal_stress.h"

/* Sizes aim at this share of the error allowed; a miss costs a whole step. */
static const double AIM = 0.6;

/* A peak is held to no less than this share of the largest stress, and a zone counts if it has this
 * share of its contact's force. */
static const double NEGLIGIBLE = 5e-3;
static const double LOADED = 0.02;

/* The most that a cell which may hide a peak is refined in one step, and a zone's cells. */
static const double FINEST = 0.25;
static const double FINEST_ZONE = 0.1;
/* A cusp yields slowly, and in a plane costs few cells. */
static const double FINEST_CUSP = 0.06;

static const double PEAK_EXPOSURE = 0.4; /* of one inside a body */

/* The error at a point among like cells, over what one of them adds. */
static const double NEIGHBOURS = 2;
/* What averaging at the nodes leaves of the error of one poor cell. */
static const double AVERAGED = 0.65;

enum {
    LATTICE = 8
};

struct finder {
    struct pool scratch;
    struct peaks *peaks;
    const struct solution *solution;
    const struct estimate *estimate;
    const struct space *space;
    bool refines;
    double floor;    /* of a peak's value, in what is allowed */
    bool *shadowed;  /* by cell: within two layers of a singular vertex */
    double *factors; /* by cell: on its size */
    /* Each cell's, then each piece's, highest value and the peak that it belongs to. */
    struct place {
        double value;
        index_t cell;
        int peak;
    } * places;
    index_t place_count;
};

double peaks_tolerance(const struct job *job)
{
    return job->target_accuracy > 0 && job->method.resolve_peaks
               ? fmax(3 * job->target_accuracy, 0.003)
               : fmax(10 * job->target_accuracy, 0.5);
}

bool peaks_on_singularity(const struct peaks *peaks, index_t cell, vec point)
{
    const struct space *space = peaks->influence.space;
    for (int i = 0; i <= space->dim; i++) {
        index_t node = space_cell_nodes(space, cell)[i];
        if (peaks->singularities.singular[node] &&
            vec_distance(space->points[node], point) < 0.5 * peaks->influence.cells[cell].size) {
            return true;
        }
    }
    return false;
}

static bool touches(const struct space *space, index_t cell, const bool *marked)
{
    bool found = false;
    for (int i = 0; i <= space->dim; i++) {
        found |= marked[space_cell_nodes(space, cell)[i]];
    }
    return found;
}

static void shade(const struct finder *finder, bool *near)
{
    const struct space *space = finder->space;
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        for (int i = touches(space, cell, finder->peaks->singularities.singular) ? space->dim : -1;
             i >= 0; i--) {
            near[space_cell_nodes(space, cell)[i]] = true;
        }
    }
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        finder->shadowed[cell] = touches(space, cell, near);
    }
}

static void read_stresses(struct finder *finder)
{
    const struct space *space = finder->space;
    struct peaks *peaks = finder->peaks;
#pragma omp parallel for schedule(static) if (space->node_count > SPACE_PARALLEL_SIZE)
    for (index_t node = 0; node < space->node_count; node++) {
        peaks->stresses[node] = nodal_stress_highest(space, finder->estimate, node);
    }
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        finder->places[cell] = (struct place){0, cell, space->mesh->cell_body[cell]};
    }
    for (index_t node = 0; node < space->node_count; node++) {
        double value = stress_von_mises(peaks->stresses[node].c);
        struct reading *highest = &peaks->of[space_node_body(space, node)].reading;
        bool higher = value >= highest->value;
        if (higher) {
            *highest = (struct reading){READING_STRESS, value, space_node_position(space, node),
                                        space->node_cells[space->node_cell_start[node]], 0};
        }
        for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
            index_t cell = space->node_cells[k];
            finder->places[cell].value = fmax(finder->places[cell].value, value);
            if (higher &&
                peaks->influence.cells[cell].young > peaks->influence.cells[highest->cell].young) {
                highest->cell = cell;
            }
        }
    }
}

/* The reported stress is the highest at a node. Between the nodes round it there may be more. */
static double shortfall_between_nodes(const struct finder *finder, struct reading highest)
{
    const struct space *space = finder->space;
    double most = highest.value;
    for (index_t cell = 0; space->degree == 2 && cell < space->mesh->cell_count; cell++) {
        if (finder->places[cell].value != highest.value ||
            space->mesh->cell_material[cell] != space->mesh->cell_material[highest.cell]) {
            continue;
        }
        for (int code = 0; code < (space->dim == 2 ? 25 : 125); code++) {
            int steps[3] = {code % 5, code / 5 % 5, code / 25};
            bary at = {{1 - 0.25 * (steps[0] + steps[1] + steps[2]), 0.25 * steps[0],
                        0.25 * steps[1], 0.25 * steps[2]}};
            if (at.c[0] >= 0) {
                most = fmax(most, stress_von_mises(nodal_stress_at(space, finder->estimate,
                                                                   (struct location){cell, at, 0})
                                                       .c));
            }
        }
        if (most < highest.value * (1 + 1e-12) &&
            finder->peaks->influence.cells[cell].stress_error < 1e-9 * most) {
            break; /* a uniform stress: every cell would tie */
        }
    }
    return most - highest.value;
}

/* Samples a piece on a lattice; at degree 2 the peak may lie between the nodes. */
static struct reading read_pressure(const struct finder *finder, const struct piece *piece)
{
    const struct space *space = finder->space;
    int cuts = space->degree == 1 ? 1 : LATTICE;
    struct reading highest = {
        .kind = READING_PRESSURE, .cell = space_face_cell(space, piece->face), .exposure = 1};
    bary best = piece->corners[0];
    for (int i = 0; i <= cuts; i++) {
        for (int j = 0; j <= (space->dim == 3 ? cuts - i : 0); j++) {
            bary lattice = {{1 - (double)(i + j) / cuts, (double)i / cuts, (double)j / cuts}};
            bary at = bary_compose(space->dim - 1, lattice, piece->corners);
            double pressure = smoothing_pressure(space, finder->estimate->tractions, piece, at);
            best = pressure > highest.value ? at : best;
            highest.value = fmax(highest.value, pressure);
        }
    }
    struct face_geometry face = face_get(space, piece->face);
    highest.at = face_position(&face, best);
    return highest;
}

static void read_pressures(struct finder *finder, const struct zones *zones)
{
    const struct pairing *pairing = &finder->solution->pairing;
    int first = finder->space->job->body_count;
    for (index_t k = 0; k < pairing->piece_count; k++) {
        const struct piece *piece = &pairing->pieces[k];
        if (zones->piece_zone[k] < 0) {
            continue;
        }
        struct reading reading = read_pressure(finder, piece);
        struct peak *peak = &finder->peaks->of[first + piece->contact];
        peak->reading = reading.value >= peak->reading.value ? reading : peak->reading;
        finder->places[finder->place_count++] =
            (struct place){reading.value, reading.cell, first + piece->contact};
    }
}

static double allowed(const struct finder *finder, const struct peak *peak)
{
    return peaks_tolerance(finder->space->job) * fmax(peak->reading.value, finder->floor);
}

/* Is it in the first layer of cells round a singular vertex? The averaged stress often peaks there,
 * and not at the vertex itself. */
static bool near_singular(const struct finder *finder, struct reading reading)
{
    const struct space *space = finder->space;
    for (int i = 0; i < space->cell_size; i++) {
        index_t node = space_cell_nodes(space, reading.cell)[i];
        if (vec_distance(space_node_position(space, node), reading.at) >
            0.3 * finder->peaks->influence.cells[reading.cell].size) {
            continue;
        }
        for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
            if (touches(space, space->node_cells[k], finder->peaks->singularities.singular)) {
                return true;
            }
        }
    }
    return touches(space, reading.cell, finder->peaks->singularities.singular);
}

/* A pressure without limit gives both bodies a stress without limit. Once it has passed a body's
 * peak, that is only the mesh's accident. */
static void share_singularity(const struct finder *finder, int contact)
{
    const struct space *space = finder->space;
    const struct pairing *pairing = &finder->solution->pairing;
    const struct peak *pressure = &finder->peaks->of[space->job->body_count + contact];
    for (index_t k = 0; pressure->singular && k < 2 * pairing->piece_count; k++) {
        const struct piece *piece = &pairing->pieces[k / 2];
        index_t face = k % 2 ? piece->other : piece->face;
        if (piece->contact != contact || face < 0) {
            continue;
        }
        struct peak *peak = &finder->peaks->of[space_face_body(space, face)];
        if (!peak->singular && peak->reading.value < pressure->reading.value) {
            peak->singular = true;
            peak->source = pressure->source;
        }
    }
}

static void find_singular(struct finder *finder)
{
    struct peaks *peaks = finder->peaks;
    for (int i = 0; i < peaks->count; i++) {
        finder->floor = fmax(finder->floor, NEGLIGIBLE * peaks->of[i].reading.value);
    }
    for (struct peak *peak = peaks->of; peak < peaks->of + peaks->count; peak++) {
        peak->source = peak->reading.at;
        peak->singular = !finder->estimate->stress_free &&
                         peak->reading.value > 1e-3 * finder->floor &&
                         near_singular(finder, peak->reading);
    }
    for (int contact = 0; contact < finder->space->job->contact_count; contact++) {
        share_singularity(finder, contact);
    }
}

static void measure_errors(struct finder *finder)
{
    struct peaks *peaks = finder->peaks;
    for (struct peak *peak = peaks->of; peak < peaks->of + peaks->count; peak++) {
        if (peak->reading.value == 0 || finder->estimate->stress_free) {
            peak->error = peak->reading.value;
            continue;
        }
        if (peak->reading.kind == READING_STRESS) {
            struct location at =
                location_in_cell(finder->space, peak->reading.cell, peak->reading.at);
            peak->reading.exposure = fmax(influence_exposure(&peaks->influence, at), PEAK_EXPOSURE);
        }
        if (!peak->singular) {
            peak->error = influence_error(&peaks->influence, peak->reading);
            peak->error += peak->reading.kind == READING_STRESS
                               ? shortfall_between_nodes(finder, peak->reading)
                               : 0;
        }
        if (!peak->singular && finder->refines) {
            influence_limit_sizes(&peaks->influence, peak->reading, AIM * allowed(finder, peak),
                                  finder->factors);
        }
    }
}

/* The true peak may be in another cell, whose error hides it. */
static void weigh_rivals(struct finder *finder)
{
    for (const struct place *place = finder->places; place < finder->places + finder->place_count;
         place++) {
        struct peak *peak = &finder->peaks->of[place->peak];
        if (peak->singular || finder->shadowed[place->cell] || finder->estimate->stress_free) {
            continue;
        }
        double hidden = influence_local(&finder->peaks->influence, peak->reading, place->cell);
        double lead = peak->reading.value - place->value;
        peak->error = fmax(peak->error, AVERAGED * hidden - lead);
        bool cusp = finder->peaks->influence.cells[place->cell].at_cusp &&
                    peak->reading.kind == READING_STRESS && finder->space->dim == 2;
        double factor = pow(AIM * (allowed(finder, peak) + lead) / (NEIGHBOURS * hidden),
                            cusp ? 1 : 1.0 / finder->space->degree);
        if (finder->refines && factor < 2.5) {
            finder->factors[place->cell] =
                fmin(finder->factors[place->cell], fmax(factor, cusp ? FINEST_CUSP : FINEST));
        }
    }
}

static void limit_face(const struct finder *finder, index_t face, double size, double finest)
{
    const struct space *space = finder->space;
    double present = finder->peaks->influence.cells[space_face_cell(space, face)].size;
    for (int i = 0; i < space->dim; i++) {
        double *most = &finder->peaks->most_sizes[space_face_node(space, face, i)];
        *most = fmin(*most, fmax(size, finest * present));
    }
}

static void weigh_zones(struct finder *finder, const struct zones *zones, double *forces)
{
    const struct space *space = finder->space;
    const struct pairing *pairing = &finder->solution->pairing;
    for (index_t i = 0; i < finder->solution->mortar.multiplier_count; i++) {
        forces[zones->of[i].contact] += zones->of[i].force;
    }
    for (index_t k = 0; k < pairing->piece_count && !finder->estimate->stress_free; k++) {
        const struct piece *piece = &pairing->pieces[k];
        const struct zone *zone =
            zones->piece_zone[k] >= 0 ? &zones->of[zones->piece_zone[k]] : NULL;
        if (!zone || !zone->has_free_edge || zone->force < LOADED * forces[zone->contact]) {
            continue;
        }
        struct peak *peak = &finder->peaks->of[space->job->body_count + zone->contact];
        bool counts =
            !zone->singular && !peak->singular && zone->force > 0.05 * finder->floor * zone->area;
        peak->coarse_zone |= counts && !zone_is_resolved(zone, space->dim);
        for (int side = 0; side < 1 + (piece->other >= 0); side++) {
            limit_face(finder, side ? piece->other : piece->face, zone_size(zone, space->dim),
                       counts && finder->refines ? FINEST_ZONE : 1);
        }
    }
}

/* A vertex takes the mean of its cells' needs, with the finest counting most. */
static void gather_sizes(const struct finder *finder)
{
    const struct space *space = finder->space;
    for (index_t node = 0; node < space->mesh->node_count; node++) {
        double sum = 0;
        for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
            index_t cell = space->node_cells[k];
            sum += pow(finder->factors[cell] * finder->peaks->influence.cells[cell].size, -2);
        }
        finder->peaks->most_sizes[node] =
            sqrt((space->node_cell_start[node + 1] - space->node_cell_start[node]) / sum);
    }
}

static void judge(const struct finder *finder)
{
    struct peaks *peaks = finder->peaks;
    peaks->resolved = true;
    for (struct peak *peak = peaks->of; peak < peaks->of + peaks->count; peak++) {
        /* The pressure of a zone that the mesh has not found can be any multiple of what it shows.
         */
        peak->error =
            peak->coarse_zone ? fmax(peak->error, 0.25 * peak->reading.value) : peak->error;
        peak->resolved =
            finder->estimate->stress_free ||
            (!peak->coarse_zone && (peak->singular || peak->error <= allowed(finder, peak)));
        peaks->resolved &= peak->resolved;
    }
}

bool peaks_find(struct peaks *peaks, struct pool *pool, const struct solution *solution,
                const struct estimate *estimate)
{
    const struct space *space = &solution->space;
    const struct job *job = space->job;
    index_t cell_count = space->mesh->cell_count;
    *peaks = (struct peaks){.count = job->body_count + job->contact_count};
    struct finder finder = {.peaks = peaks,
                            .solution = solution,
                            .estimate = estimate,
                            .space = space,
                            .refines = job->target_accuracy > 0 && job->method.resolve_peaks,
                            .place_count = cell_count};
    struct zones zones;
    bool *near = NULL;
    double *forces = NULL;
    POOL_ARRAY(pool, peaks->stresses, space->node_count);
    POOL_ARRAY(pool, peaks->of, peaks->count);
    POOL_ARRAY(pool, peaks->most_sizes, space->mesh->node_count);
    POOL_ARRAY(&finder.scratch, finder.shadowed, cell_count);
    POOL_ARRAY(&finder.scratch, finder.factors, cell_count);
    POOL_ARRAY(&finder.scratch, finder.places, (size_t)cell_count + solution->pairing.piece_count);
    POOL_ARRAY(&finder.scratch, near, space->mesh->node_count);
    POOL_ARRAY(&finder.scratch, forces, job->contact_count + 1);
    bool ok = !pool->failed && !finder.scratch.failed &&
              singular_find(&peaks->singularities, pool, solution, estimate) &&
              influence_create(&peaks->influence, pool, solution, estimate) &&
              zones_find(&zones, &finder.scratch, solution, peaks->singularities.singular);
    if (ok) {
        /* Steps for the peaks alone coarsen nothing, or each would undo the last one's gain. */
        bool met = peaks->influence.relative <= job->target_accuracy;
        for (index_t cell = 0; cell < cell_count; cell++) {
            finder.factors[cell] = met && finder.refines ? 1 : INFINITY;
        }
        shade(&finder, near);
        read_stresses(&finder);
        read_pressures(&finder, &zones);
        find_singular(&finder);
        measure_errors(&finder);
        weigh_rivals(&finder);
        gather_sizes(&finder);
        weigh_zones(&finder, &zones, forces);
        judge(&finder);
    }
    pool_release(&finder.scratch);
    return ok;
}
