/* Delaunay refinement: a cell that is too large gets a node at the centre of its sphere (Bowyer
 * 1981, Watson 1981). No exact arithmetic is needed, as a cavity is trimmed until every new cell is
 * clearly positive. */
#include "mesher/tetra.h"

/* The least distance between nodes, in sizes. It makes the mean edge one size long. */
static const double spacing = 0.785;

/* The least height of a node above the skin, in sizes. */
static const double clearance = 0.3;

/* Size gained per distance from a skin that is finer than asked for. */
static const double growth = 0.5;

/* A quality that rounding cannot explain. */
static const double clearly_positive = 1e-9;

enum {
    MAX_WALK = 1000
};

struct sphere {
    vec center;
    double squared_radius;
};

static vec corner(const struct tetra *tetra, const struct tetra_cell *cell, int which)
{
    return tetra->nodes.items[cell->nodes[which]].at;
}

/* Infinite round a flat cell, so that any cavity takes it in. */
static struct sphere sphere_of(const struct tetra *tetra, const struct tetra_cell *cell)
{
    vec origin = corner(tetra, cell, 0);
    vec a = vec_sub(corner(tetra, cell, 1), origin);
    vec b = vec_sub(corner(tetra, cell, 2), origin);
    vec c = vec_sub(corner(tetra, cell, 3), origin);
    double squares[3] = {vec_dot(a, a), vec_dot(b, b), vec_dot(c, c)};
    double determinant = vec_dot(vec_cross(a, b), c);
    if (determinant * fabs(determinant) <= 1e-18 * squares[0] * squares[1] * squares[2]) {
        return (struct sphere){origin, INFINITY};
    }
    vec sum = vec_step(vec_scale(squares[0], vec_cross(b, c)), squares[1], vec_cross(c, a));
    vec radius = vec_scale(0.5 / determinant, vec_step(sum, squares[2], vec_cross(a, b)));
    return (struct sphere){vec_add(origin, radius), vec_dot(radius, radius)};
}

static double volume_over(const struct tetra *tetra, const struct tetra_cell *cell, int side,
                          vec point)
{
    const int *order = tetra_sides[side];
    return tetra_volume(corner(tetra, cell, order[0]), corner(tetra, cell, order[1]),
                        corner(tetra, cell, order[2]), point);
}

/* Walks to the cell that holds a point; -1 if the skin is in the way. */
static index_t locate(const struct tetra *tetra, index_t from, vec point)
{
    for (int step = 0; step < MAX_WALK; step++) {
        const struct tetra_cell *cell = &tetra->cells.items[from];
        int exit = -1;
        double lowest = 0;
        for (int side = 0; side < 4; side++) {
            double volume = volume_over(tetra, cell, side, point);
            if (volume < lowest) {
                lowest = volume;
                exit = side;
            }
        }
        if (exit < 0 || cell->across[exit] < 0) {
            return exit < 0 ? from : -1;
        }
        from = cell->across[exit] / 4;
    }
    return -1;
}

static bool is_crowded(const struct tetra_node *node, const struct tetra_node *other)
{
    /* The finer node counts for more, or graded meshes would come out coarse. */
    double smaller = node->size < other->size ? node->size : other->size;
    double least = spacing * (node->size + other->size + 2 * smaller) / 4;
    return tetra_squared(node->at, other->at) < least * least;
}

/* Lists in `removed` the cells whose spheres hold the node. False if it is too near another. */
static bool grow_cavity(struct tetra *tetra, index_t seed, const struct tetra_node *node)
{
    struct tetra_cell *cells = tetra->cells.items;
    for (int i = 0; i < 4; i++) {
        if (is_crowded(node, &tetra->nodes.items[cells[seed].nodes[i]])) {
            return false;
        }
    }
    cells[seed].visit = ++tetra->visit;
    tetra->removed.count = 0;
    LIST_ADD(&tetra->pool, tetra->removed, seed);
    for (index_t i = 0; i < tetra->removed.count; i++) {
        for (int side = 0; side < 4; side++) {
            index_t across = cells[tetra->removed.items[i]].across[side];
            if (across < 0 || cells[across / 4].visit == tetra->visit) {
                continue;
            }
            struct tetra_cell *next = &cells[across / 4];
            struct sphere sphere = sphere_of(tetra, next);
            if (tetra_squared(sphere.center, node->at) < sphere.squared_radius) {
                if (is_crowded(node, &tetra->nodes.items[next->nodes[across % 4]])) {
                    return false;
                }
                next->visit = tetra->visit;
                LIST_ADD(&tetra->pool, tetra->removed, across / 4);
            }
        }
    }
    return true;
}

enum fit {
    FIT,
    HIDDEN,
    TOO_LOW
};

/* Adds the cones from a cavity cell's outer sides to the new node, if they are sound. */
static enum fit add_cones(struct tetra *tetra, const struct tetra_cell *cell,
                          const struct tetra_node *node)
{
    for (int side = 0; side < 4; side++) {
        index_t across = cell->across[side];
        if (across >= 0 && tetra->cells.items[across / 4].visit == tetra->visit) {
            continue;
        }
        vec base[3];
        for (int i = 0; i < 3; i++) {
            base[i] = corner(tetra, cell, tetra_sides[side][i]);
        }
        if (!(tetra_shape(base[0], base[1], base[2], node->at) > clearly_positive)) {
            return HIDDEN;
        }
        if (across < 0) {
            vec normal = vec_unit(vec_cross(vec_sub(base[1], base[0]), vec_sub(base[2], base[0])));
            if (vec_dot(vec_sub(node->at, base[0]), normal) <
                clearance * fmin(node->size, vec_distance(base[0], base[1]))) {
                return TOO_LOW;
            }
        }
        LIST_ADD(&tetra->pool, tetra->added, tetra_cone(cell, side, tetra->nodes.count));
    }
    return FIT;
}

/* Drops cells until the node sees the whole wall of the cavity, and lists the cones in `added`. */
static bool trim_cavity(struct tetra *tetra, const struct tetra_node *node)
{
    for (bool trimmed = true; trimmed;) {
        trimmed = false;
        tetra->added.count = 0;
        for (index_t i = tetra->removed.count - 1; i >= 0; i--) {
            struct tetra_cell *cell = &tetra->cells.items[tetra->removed.items[i]];
            enum fit fit = add_cones(tetra, cell, node);
            if (fit == TOO_LOW || (fit == HIDDEN && i == 0)) {
                return false;
            }
            if (fit == HIDDEN) {
                cell->visit = 0;
                tetra->removed.items[i] = tetra->removed.items[--tetra->removed.count];
                trimmed = true;
            }
        }
    }
    return tetra->removed.count > 0;
}

struct refinement {
    struct tetra *tetra;
    tetra_size_function *size;
    void *context;
};

static bool try_point(const struct refinement *refinement, index_t from, vec point)
{
    struct tetra *tetra = refinement->tetra;
    index_t seed = locate(tetra, from, point);
    if (seed < 0) {
        return false;
    }
    struct tetra_node node = {.at = point, .size = refinement->size(refinement->context, point)};
    for (int i = 0; i < 4; i++) {
        const struct tetra_node *near = &tetra->nodes.items[tetra->cells.items[from].nodes[i]];
        double blend = near->size + growth * vec_distance(near->at, point);
        if (near->is_blending && blend < node.size) {
            node.size = blend;
            node.is_blending = true;
        }
    }
    if (!grow_cavity(tetra, seed, &node) || !trim_cavity(tetra, &node)) {
        return false;
    }
    LIST_ADD(&tetra->pool, tetra->nodes, node);
    tetra_replace(tetra);
    return true;
}

static bool try_cell(const struct refinement *refinement, index_t index)
{
    const struct tetra *tetra = refinement->tetra;
    const struct tetra_cell *cell = &tetra->cells.items[index];
    struct sphere sphere = sphere_of(tetra, cell);
    vec centroid = {{0}};
    double size = 0;
    for (int i = 0; i < 4; i++) {
        centroid = vec_step(centroid, 0.25, corner(tetra, cell, i));
        size += tetra->nodes.items[cell->nodes[i]].size / 4;
    }
    double radius = sqrt(sphere.squared_radius);
    if (radius < 0.9 * spacing * size || isinf(radius)) {
        return false;
    }
    /* The centre of a large cell may lie outside, or just under the skin. */
    return try_point(refinement, index, sphere.center) ||
           (radius > size && try_point(refinement, index, centroid));
}

/* Where the skin is finer than asked for, its nodes take their longest edge as their size. */
static void size_nodes(const struct refinement *refinement)
{
    struct tetra *tetra = refinement->tetra;
    for (index_t i = 0; i < tetra->cells.count; i++) {
        const struct tetra_cell *cell = &tetra->cells.items[i];
        for (int side = 0; side < 4; side++) {
            for (int k = 0; cell->across[side] < 0 && k < 3; k++) {
                struct tetra_node *node = &tetra->nodes.items[cell->nodes[tetra_sides[side][k]]];
                vec next = corner(tetra, cell, tetra_sides[side][(k + 1) % 3]);
                node->size = fmax(node->size, vec_distance(node->at, next));
            }
        }
    }
    for (index_t i = 0; i < tetra->nodes.count; i++) {
        struct tetra_node *node = &tetra->nodes.items[i];
        if (node->is_used) {
            double wish = refinement->size(refinement->context, node->at);
            node->is_blending = node->is_fixed && node->size < wish;
            node->size = node->is_blending ? node->size : wish;
        }
    }
}

void tetra_refine(struct tetra *tetra, tetra_size_function *size, void *context)
{
    struct refinement refinement = {tetra, size, context};
    size_nodes(&refinement);
    for (bool changed = true; changed;) {
        changed = false;
        for (index_t i = 0; i < tetra->cells.count && !tetra->pool.failed; i++) {
            struct tetra_cell *cell = &tetra->cells.items[i];
            if (cell->nodes[0] >= 0 && !cell->is_done) {
                cell->is_done = true;
                changed |= try_cell(&refinement, i);
            }
        }
    }
}
