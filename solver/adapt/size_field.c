#include "adapt/size_field.h"

#include <string.h>

/* The prediction is trusted for this much change in one step, away from singular vertices. */
static const double MOST_REFINEMENT = 8;
static const double MOST_COARSENING = 2.5;
/* Sizes grow by at most this much per unit of distance; on a steeper field Gmsh leaves needles. */
static const double STEEPEST = 0.7;
/* The layers of cells that grade away from a curved boundary, counted in cells on it. */
static const double BOUNDARY_LAYERS = 3;

/* Sizes and errors are kept as logarithms: `level` is that of the squared error of a new element.
 */
struct planner {
    struct size_field *field;
    const struct space *space;
    const struct pairing *pairing;
    const struct estimate *estimate;
    const double *exponents;
    const double *most_sizes;
    double heed; /* the share of the refinement that those ask for which is granted */
    bool coarsen;
    double order;       /* 2k + d */
    double *cell_size;  /* log */
    double *present;    /* at each vertex, the mean log size */
    double *smooth;     /* the wanted log size is smooth + level / order, */
    double *pointed;    /* or at a singular vertex pointed + level / its order, */
    double *faceted;    /* and on a curved surface at most faceted + level / (d + 1) */
    double *log_smooth; /* for the current level: without faceting, */
    double *log_sizes;  /* and with it */
};

static double log_error(const struct estimate *estimate, double squared)
{
    return log(squared / estimate->norm + 1e-100);
}

/* Round-off spoils smaller cells, so the mesher makes none. */
static double log_least_size(const struct space *space)
{
    return log((space->dim == 2 ? 1e-8 : 1e-5) * space->extent);
}

static double singular_order(const struct planner *planner, index_t node)
{
    return 2 * planner->exponents[node] + planner->space->dim - 2;
}

/* The least exponent among a cell's vertices, or 0. */
static double cell_exponent(const struct planner *planner, index_t cell)
{
    double least = 0;
    for (int i = 0; i <= planner->space->dim; i++) {
        double exponent = planner->exponents[space_cell_nodes(planner->space, cell)[i]];
        least = exponent > 0 && (least == 0 || exponent < least) ? exponent : least;
    }
    return least;
}

static void measure_cells(struct planner *planner)
{
    const struct space *space = planner->space;
    double least = log_least_size(space);
    double stuck = 0;
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        struct element element;
        element_get(space, cell, &element);
        planner->cell_size[cell] = log(element_size(&element));
        if (planner->cell_size[cell] < least + log(3)) {
            stuck += estimate_cell(planner->estimate, cell);
        }
        /* Equal errors round a singular point need sizes that go as distance^power. */
        double exponent = cell_exponent(planner, cell);
        planner->field->cell_power[cell] =
            exponent > 0 ? 2 * (space->degree + 1 - exponent) / planner->order : 1;
    }
    planner->field->stuck = estimate_relative(planner->estimate, stuck);
}

/* Averages the cells' needs round a vertex. A cell at a singular vertex says little about the size
 * at its far corners, as its error sits at the singular one. */
static void measure_vertex(struct planner *planner, index_t node)
{
    const struct space *space = planner->space;
    const struct estimate *estimate = planner->estimate;
    int count = space->node_cell_start[node + 1] - space->node_cell_start[node];
    double size = 0;
    double error = 0;
    double smooth_size = 0;
    double smooth_error = 0;
    double weights = 0;
    double facet_need = 0;
    int facet_count = 0;
    for (int k = 0; k < count; k++) {
        index_t cell = space->node_cells[space->node_cell_start[node] + k];
        double squared = estimate->cell_bulk[cell] + estimate->cell_contact[cell];
        bool smooth = planner->field->cell_power[cell] == 1;
        double weight = smooth ? 1 : 0.1;
        size += planner->cell_size[cell] / count;
        error += squared / count;
        smooth_size += weight * planner->cell_size[cell];
        smooth_error += weight * (smooth ? squared : 0.1 * squared);
        weights += weight;
        if (estimate->cell_geometry[cell] > 0) {
            /* Faceting goes as h^2 in all, for h^(1 - d) cells in each layer. */
            double worth = BOUNDARY_LAYERS * space->degree * (space->dim - 1) / space->dim;
            facet_need +=
                planner->cell_size[cell] -
                log_error(estimate, estimate->cell_geometry[cell] / worth) / (space->dim + 1);
            facet_count++;
        }
    }
    planner->present[node] = size;
    planner->smooth[node] =
        smooth_size / weights - log_error(estimate, smooth_error / weights) / planner->order;
    planner->faceted[node] = facet_count > 0 ? facet_need / facet_count : INFINITY;
    if (planner->exponents[node] > 0) {
        planner->pointed[node] = size - log_error(estimate, error) / singular_order(planner, node);
    }
}

/* Only vertices on a curved surface answer for its faceting. */
static void confine_faceting(struct planner *planner)
{
    const struct space *space = planner->space;
    const struct mesh *mesh = space->mesh;
    double *kept = planner->log_sizes;
    for (index_t node = 0; node < mesh->node_count; node++) {
        kept[node] = INFINITY;
    }
    for (index_t facet = 0; space->curved && facet < mesh->facet_count; facet++) {
        for (int i = 0;
             i < space->dim && shape_form(space->shape, mesh->facet_surface[facet]) == SHAPE_CURVED;
             i++) {
            index_t node = mesh->facets[(size_t)facet * space->dim + i];
            kept[node] = planner->faceted[node];
        }
    }
    memcpy(planner->faceted, kept, (size_t)mesh->node_count * sizeof *kept);
}

/* Keeps each of some nodes within `ratio` times the size that the finest of them allows there. */
static bool limit_group(const struct planner *planner, const index_t *nodes, int count,
                        double ratio)
{
    const vec *points = planner->space->points;
    double *sizes = planner->field->sizes;
    index_t finest = nodes[0];
    for (int i = 1; i < count; i++) {
        finest = sizes[nodes[i]] < sizes[finest] ? nodes[i] : finest;
    }
    bool changed = false;
    for (int i = 0; i < count; i++) {
        if (sizes[nodes[i]] <= ratio * sizes[finest]) {
            continue;
        }
        double most =
            ratio * sizes[finest] + STEEPEST * vec_distance(points[finest], points[nodes[i]]);
        if (sizes[nodes[i]] > 1.01 * most) {
            sizes[nodes[i]] = most;
            planner->log_smooth[nodes[i]] = planner->log_sizes[nodes[i]] = log(most);
            changed = true;
        }
    }
    return changed;
}

/* A contact's sides are graded together: matching meshes share their sizes, and between others a
 * coarse side causes error in the fine one, where refining does not help. */
static bool limit_across(const struct planner *planner, const struct piece *piece)
{
    const struct space *space = planner->space;
    index_t nodes[6] = {0};
    for (int i = 0; i < space->dim; i++) {
        nodes[i] = space_face_node(space, piece->face, i);
        nodes[space->dim + i] = space_face_node(space, piece->other, i);
    }
    return limit_group(planner, nodes, 2 * space->dim, piece->conforms ? 1 : 2);
}

static void limit_slopes(const struct planner *planner)
{
    const struct space *space = planner->space;
    bool changed = true;
    for (int pass = 0; changed && pass < 10; pass++) {
        changed = false;
        for (index_t i = 0; i < planner->pairing->piece_count; i++) {
            const struct piece *piece = &planner->pairing->pieces[i];
            changed |= piece->other >= 0 && limit_across(planner, piece);
        }
        for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
            changed |= limit_group(planner, space_cell_nodes(space, cell), space->dim + 1, 1);
        }
    }
}

static void set_sizes(struct planner *planner, double level)
{
    const struct space *space = planner->space;
    double growth = planner->coarsen ? log(MOST_COARSENING) : 0.5;
    double smallest = log_least_size(space);
    for (index_t node = 0; node < space->mesh->node_count; node++) {
        double present = planner->present[node];
        double wanted =
            fmax(planner->smooth[node] + level / planner->order, present - log(MOST_REFINEMENT));
        if (planner->exponents[node] > 0) {
            double pointed = planner->pointed[node] + level / singular_order(planner, node);
            wanted = fmin(wanted, fmax(pointed, present - log(1e3)));
        }
        double most = log(planner->most_sizes[node]) - present;
        wanted = fmin(wanted, present + (most < 0 ? planner->heed : 1) * most);
        planner->log_smooth[node] = fmax(fmin(wanted, present + growth), smallest);
        double faceted =
            fmax(planner->faceted[node] + level / (space->dim + 1), present - log(MOST_REFINEMENT));
        planner->log_sizes[node] = fmin(planner->log_smooth[node], faceted);
        planner->field->sizes[node] = exp(planner->log_sizes[node]);
    }
    limit_slopes(planner);
}

/* New cells in an old one whose size runs from `near` at some corners to `far` at the rest, both
 * relative to its own. */
static double graded_count(int dim, int near_corners, double power, double near, double far)
{
    double near_root = pow(near, 1 / power);
    double far_root = pow(far, 1 / power);
    double sum = 0;
    double measure = 0;
    double top = 1;
    while (top > 0.05 * near_root / far_root || top > 0.01) {
        double t = 0.85 * top;
        double weight = top * pow(t, dim - near_corners) * pow(1 - t, near_corners - 1);
        double size = fmin(pow(near_root + t * (far_root - near_root), power), near + STEEPEST * t);
        sum += weight * pow(size, -dim);
        measure += weight;
        top *= 0.7;
    }
    return sum / measure;
}

static void predict_cell(const struct planner *planner, index_t cell, double level, double *squared,
                         double *count)
{
    const struct space *space = planner->space;
    const struct estimate *estimate = planner->estimate;
    int corners = space->dim + 1;
    double power = planner->field->cell_power[cell];
    double ceiling = planner->coarsen ? INFINITY : 0;
    double sums[2] = {
        0}; /* of the log size ratios: at far corners, and at singular or faceted ones */
    int near_corners = 0;
    double smooth = 0;
    double faceted = 0;
    int faceted_corners = 0;
    for (int i = 0; i < corners; i++) {
        index_t node = space_cell_nodes(space, cell)[i];
        double ratio = planner->log_sizes[node] - planner->present[node];
        bool near = power < 1 ? planner->exponents[node] > 0
                              : planner->log_sizes[node] < planner->log_smooth[node];
        sums[near] += fmin(planner->log_sizes[node] - planner->cell_size[cell], ceiling);
        near_corners += near;
        smooth += ratio / corners;
        faceted += planner->faceted[node] < INFINITY ? ratio : 0;
        faceted_corners += planner->faceted[node] < INFINITY;
    }
    double cells = exp(-space->dim * (sums[0] + sums[1]) / corners);
    if (near_corners > 0 && near_corners < corners) {
        cells = graded_count(space->dim, near_corners, power, exp(sums[1] / near_corners),
                             exp(sums[0] / (corners - near_corners)));
    }
    double present = (estimate->cell_bulk[cell] + estimate->cell_contact[cell]) / estimate->norm;
    double after = present * exp(2 * space->degree * fmin(smooth, ceiling));
    if (power < 1 && smooth < 0) {
        /* Graded as it should be, each new cell has the common error. No grading does worse
         * than uniform refinement. */
        after = fmin(fmax(after, cells * exp(level)),
                     present * exp(2 * cell_exponent(planner, cell) * smooth));
    }
    *count += cells;
    *squared += after;
    if (faceted_corners > 0) {
        *squared += estimate->cell_geometry[cell] / estimate->norm *
                    exp(2 * fmin(faceted / faceted_corners, ceiling));
    }
}

static void predict(struct planner *planner, double level)
{
    double squared = 0;
    double count = 0;
    set_sizes(planner, level);
    for (index_t cell = 0; cell < planner->space->mesh->cell_count; cell++) {
        predict_cell(planner, cell, level, &squared, &count);
    }
    planner->field->error = sqrt(squared);
    planner->field->count = count;
}

/* Finds the level that meets the goal. Both predictions are nearly powers of it, so each step jumps
 * as if they were, scaled by the secant, within a shrinking bracket. */
static void meet_goal(struct planner *planner, struct size_field_goal goal)
{
    const struct size_field *field = planner->field;
    const struct space *space = planner->space;
    double level = 2 * log(goal.error) - log(space->mesh->cell_count);
    double low = level - 20;
    double high = level + 20;
    double last_level = NAN;
    double last_jump = NAN;
    for (int round = 0; round < 25; round++) {
        predict(planner, level);
        double for_error = log(goal.error / field->error) * planner->order / space->degree;
        double for_count = log(field->count / goal.count) * planner->order / space->dim;
        double jump = fmax(for_error, for_count);
        if (fabs(jump) < 0.01) {
            break;
        }
        *(jump > 0 ? &low : &high) = level;
        double secant = (level - last_level) / (last_jump - jump);
        last_level = level;
        last_jump = jump;
        level += jump * (secant > 0 ? secant : 1);
        level = level > low && level < high ? level : 0.5 * (low + high);
    }
}

bool size_field_plan(struct size_field *field, const struct solution *solution,
                     const struct estimate *estimate, const struct peaks *peaks,
                     struct size_field_goal goal, struct error *error)
{
    const struct space *space = &solution->space;
    const struct mesh *mesh = space->mesh;
    *field = (struct size_field){.space = space, .steepest = STEEPEST};
    struct planner planner = {
        .field = field,
        .space = space,
        .pairing = &solution->pairing,
        .estimate = estimate,
        .exponents = peaks->singularities.exponents,
        .most_sizes = peaks->most_sizes,
        .coarsen = goal.coarsen,
        .order = 2 * space->degree + space->dim,
    };
    double **by_vertex[] = {&field->sizes,     &planner.present, &planner.smooth,
                            &planner.pointed,  &planner.faceted, &planner.log_smooth,
                            &planner.log_sizes};
    for (size_t i = 0; i < sizeof by_vertex / sizeof *by_vertex; i++) {
        POOL_ARRAY(&field->pool, *by_vertex[i], mesh->node_count);
    }
    POOL_ARRAY(&field->pool, field->cell_power, mesh->cell_count);
    POOL_ARRAY(&field->pool, planner.cell_size, mesh->cell_count);
    if (field->pool.failed) {
        return error_no_memory(error);
    }
    measure_cells(&planner);
    for (index_t node = 0; node < mesh->node_count; node++) {
        measure_vertex(&planner, node);
    }
    confine_faceting(&planner);
    /* Where the count does not allow both, the error comes before the peaks. */
    static const double HEEDS[] = {1, 0.7, 0.4, 0};
    for (size_t i = 0; i < sizeof HEEDS / sizeof *HEEDS; i++) {
        planner.heed = HEEDS[i];
        meet_goal(&planner, goal);
        if (peaks->resolved ||
            (field->count < 1.02 * goal.count && field->error < 1.5 * goal.error)) {
            break;
        }
    }
    field->heeds_peaks = planner.heed > 0;
    return true;
}

bool size_field_refine_contact_ends(struct size_field *field, const struct solution *solution,
                                    struct error *error)
{
    const struct space *space = &solution->space;
    *field = (struct size_field){
        .space = space, .steepest = STEEPEST, .count = 2.0 * space->mesh->cell_count};
    bool *in_contact = NULL;
    unsigned char *touches = NULL; /* bit 1: a face in contact; bit 0: another outer face */
    if (!POOL_ARRAY(&field->pool, field->sizes, space->mesh->node_count) ||
        !POOL_ARRAY(&field->pool, in_contact, space->face_count) ||
        !POOL_ARRAY(&field->pool, touches, space->mesh->node_count)) {
        return error_no_memory(error);
    }
    pairing_mark_faces(&solution->pairing, in_contact);
    for (index_t k = 0; k < space->outer_count; k++) {
        for (int i = 0; i < space->dim; i++) {
            touches[space_face_node(space, space->outer_faces[k], i)] |=
                1U << in_contact[space->outer_faces[k]];
        }
    }
    for (index_t node = 0; node < space->mesh->node_count; node++) {
        struct element element;
        element_get(space, space->node_cells[space->node_cell_start[node]], &element);
        field->sizes[node] = element_size(&element) / (touches[node] == 3 ? 10 : 1);
    }
    return true;
}

double size_field_at(const struct size_field *field, struct location location)
{
    const index_t *nodes = space_cell_nodes(field->space, location.cell);
    double power = field->cell_power ? field->cell_power[location.cell] : 1;
    vec corners[4] = {0};
    double root = 0;
    for (int i = 0; i <= field->space->dim; i++) {
        double size = field->sizes[nodes[i]];
        root += location.at.c[i] * (power == 1 ? size : pow(size, 1 / power));
        corners[i] = field->space->points[nodes[i]];
    }
    double size = power == 1 ? root : pow(root, power);
    vec point = bary_position(field->space->dim, location.at, corners);
    for (int i = 0; i <= field->space->dim; i++) {
        size =
            fmin(size, field->sizes[nodes[i]] + field->steepest * vec_distance(point, corners[i]));
    }
    return size;
}
