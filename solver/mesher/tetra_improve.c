/* Alternates flips with smoothing (Freitag and Ollivier-Gooch 1997). */
#include "mesher/tetra.h"

enum {
    ROUNDS = 4,
    MAX_RING = 7
};

/* Flips are tried round cells of lower quality. */
static const double good_quality = 0.6;

/* The cells round an edge, and their other nodes, counter-clockwise seen from `top`. */
struct ring {
    index_t bottom;
    index_t top;
    int count;
    index_t nodes[MAX_RING];
    index_t cells[MAX_RING];
    double worst;
};

static int corner_of(const struct tetra_cell *cell, index_t node)
{
    return (cell->nodes[1] == node) + 2 * (cell->nodes[2] == node) + 3 * (cell->nodes[3] == node);
}

/* False if the edge is on the skin or has too many cells. */
static bool find_ring(const struct tetra *tetra, index_t first, int edge, struct ring *ring)
{
    static const int even_orders[6][4] = {{0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2},
                                          {1, 2, 0, 3}, {1, 3, 2, 0}, {2, 3, 0, 1}};
    const struct tetra_cell *cell = &tetra->cells.items[first];
    const int *order = even_orders[edge];
    *ring =
        (struct ring){.bottom = cell->nodes[order[0]], .top = cell->nodes[order[1]], .worst = 1};
    index_t behind = cell->nodes[order[2]];
    index_t ahead = cell->nodes[order[3]];
    for (index_t index = first; ring->count < MAX_RING;) {
        ring->nodes[ring->count] = behind;
        ring->cells[ring->count++] = index;
        ring->worst = fmin(ring->worst, tetra_quality(tetra, cell->nodes));
        index_t across = cell->across[corner_of(cell, behind)];
        if (across < 0 || across / 4 == first) {
            return across >= 0;
        }
        index = across / 4;
        cell = &tetra->cells.items[index];
        behind = ahead;
        ahead = cell->nodes[across % 4];
    }
    return false;
}

/* The cell above, or below, a triangle of the ring. */
static struct tetra_corners ring_cell(const struct ring *ring, int i, int k, int j, bool above)
{
    return (struct tetra_corners){{ring->nodes[i], ring->nodes[above ? k : j],
                                   ring->nodes[above ? j : k], above ? ring->top : ring->bottom}};
}

/* Klincsek (1980): best[i][j] is the worst quality in the best triangulation of nodes i to j, whose
 * triangle on that chord has the third node apex[i][j]. False if none beats the ring. */
static bool triangulate(const struct tetra *tetra, const struct ring *ring,
                        int apex[MAX_RING][MAX_RING])
{
    double floor = fmax(ring->worst * 1.01, 1e-9);
    double best[MAX_RING][MAX_RING] = {{0}};
    for (int i = ring->count - 2; i >= 0; i--) {
        best[i][i + 1] = 1;
        for (int j = i + 2; j < ring->count; j++) {
            best[i][j] = floor;
            for (int k = i + 1; k < j; k++) {
                double worst = best[i][k] < best[k][j] ? best[i][k] : best[k][j];
                for (int above = 0; above < 2 && worst > best[i][j]; above++) {
                    double quality = tetra_quality(tetra, ring_cell(ring, i, k, j, above).nodes);
                    worst = quality < worst ? quality : worst;
                }
                if (worst > best[i][j]) {
                    best[i][j] = worst;
                    apex[i][j] = k;
                }
            }
        }
    }
    return best[0][ring->count - 1] > floor;
}

static bool remove_edge(struct tetra *tetra, index_t cell, int edge)
{
    struct ring ring;
    int apex[MAX_RING][MAX_RING] = {{0}};
    if (!find_ring(tetra, cell, edge, &ring) || ring.count < 3 ||
        !triangulate(tetra, &ring, apex)) {
        return false;
    }
    tetra->removed.count = 0;
    tetra->added.count = 0;
    for (int i = 0; i < ring.count; i++) {
        LIST_ADD(&tetra->pool, tetra->removed, ring.cells[i]);
    }
    int chords[2 * MAX_RING][2] = {{0, ring.count - 1}};
    for (int next = 0, count = 1; next < count; next++) {
        int i = chords[next][0];
        int j = chords[next][1];
        for (int half = 0; j > i + 1 && half < 2; half++) {
            LIST_ADD(&tetra->pool, tetra->added, ring_cell(&ring, i, apex[i][j], j, half));
            chords[count][0] = half ? apex[i][j] : i;
            chords[count++][1] = half ? j : apex[i][j];
        }
    }
    tetra_replace(tetra);
    return true;
}

/* Turns the two cells on a face into three round a new edge. */
static bool remove_face(struct tetra *tetra, index_t index, int side)
{
    const struct tetra_cell *cell = &tetra->cells.items[index];
    index_t across = cell->across[side];
    if (across < 0) {
        return false;
    }
    const struct tetra_cell *other = &tetra->cells.items[across / 4];
    double worst = fmin(tetra_quality(tetra, cell->nodes), tetra_quality(tetra, other->nodes));
    tetra->added.count = 0;
    for (int i = 1; i < 4; i++) {
        struct tetra_corners cone = tetra_cone(cell, (side + i) % 4, other->nodes[across % 4]);
        if (!(tetra_quality(tetra, cone.nodes) > fmax(worst * 1.01, 1e-9))) {
            return false;
        }
        LIST_ADD(&tetra->pool, tetra->added, cone);
    }
    tetra->removed.count = 0;
    LIST_ADD(&tetra->pool, tetra->removed, index);
    LIST_ADD(&tetra->pool, tetra->removed, across / 4);
    tetra_replace(tetra);
    return true;
}

static void flip_cells(struct tetra *tetra)
{
    for (index_t i = 0; i < tetra->cells.count && !tetra->pool.failed; i++) {
        const index_t *nodes = tetra->cells.items[i].nodes;
        bool done = nodes[0] < 0 || tetra_quality(tetra, nodes) >= good_quality;
        for (int edge = 0; !done && edge < 6; edge++) {
            done = remove_edge(tetra, i, edge);
        }
        for (int side = 0; !done && side < 4; side++) {
            done = remove_face(tetra, i, side);
        }
    }
}

struct triangle {
    vec corners[3];
};

/* The far sides of the cells round a node. */
typedef LIST(struct triangle) star;

/* The sum of the inverse qualities, which grows without bound as a cell turns flat. */
static double distortion(star sides, vec at)
{
    double sum = 0;
    for (index_t i = 0; i < sides.count; i++) {
        const vec *base = sides.items[i].corners;
        double quality = tetra_shape(base[0], base[1], base[2], at);
        if (!(quality > 0)) {
            return INFINITY;
        }
        sum += 1 / quality;
    }
    return sum;
}

/* One damped Newton step on the distortion, a sum of terms L^1.5 / V with L the sum of a cell's
 * squared edges. The Hessian is replaced by an estimate of its mean eigenvalue. */
static vec improved_position(star sides, vec at)
{
    vec gradient = {{0}};
    double stiffness = 0;
    double before = 0;
    for (index_t i = 0; i < sides.count; i++) {
        const vec *base = sides.items[i].corners;
        vec normal = vec_cross(vec_sub(base[1], base[0]), vec_sub(base[2], base[0]));
        double volume = vec_dot(normal, vec_sub(at, base[0])); /* times 6 */
        if (!(volume > 0)) {
            return at;
        }
        vec pull = {{0}};
        double squares = 0;
        for (int k = 0; k < 3; k++) {
            pull = vec_add(pull, vec_sub(at, base[k]));
            squares += tetra_squared(at, base[k]) + tetra_squared(base[k], base[(k + 1) % 3]);
        }
        double term = squares * sqrt(squares) / (12 * sqrt(3) * volume);
        before += term;
        gradient = vec_step(vec_step(gradient, 3 * term / squares, pull), -term / volume, normal);
        stiffness += term * (3 / squares + 0.5 * vec_dot(normal, normal) / (volume * volume));
    }
    for (int halvings = 0; halvings < 3; halvings++) {
        vec moved = vec_step(at, -1 / ldexp(stiffness, halvings), gradient);
        if (distortion(sides, moved) < before) {
            return moved;
        }
    }
    return at;
}

static void smooth_nodes(struct tetra *tetra)
{
    /* Each node's sides, as a chain: first[node] and next[side] hold a side plus one. */
    struct pool *pool = &tetra->pool;
    index_t *first = pool_alloc(pool, (size_t)tetra->nodes.count, sizeof(*first));
    index_t *next = pool_alloc(pool, (size_t)4 * tetra->cells.count, sizeof(*next));
    for (index_t side = 0; first && next && side < 4 * tetra->cells.count; side++) {
        const index_t *nodes = tetra->cells.items[side / 4].nodes;
        if (nodes[0] >= 0) {
            next[side] = first[nodes[side % 4]];
            first[nodes[side % 4]] = side + 1;
        }
    }
    star sides = {0};
    struct tetra_node *all = tetra->nodes.items;
    for (index_t node = 0; first && next && node < tetra->nodes.count && !pool->failed; node++) {
        sides.count = 0;
        for (index_t side = first[node] - 1; side >= 0 && !all[node].is_fixed;
             side = next[side] - 1) {
            struct tetra_corners cone = tetra_cone(&tetra->cells.items[side / 4], side % 4, node);
            LIST_ADD(pool, sides,
                     ((struct triangle){
                         {all[cone.nodes[0]].at, all[cone.nodes[1]].at, all[cone.nodes[2]].at}}));
        }
        if (sides.count > 0 && !pool->failed) {
            all[node].at = improved_position(sides, all[node].at);
        }
    }
    pool_free(pool, sides.items);
    pool_free(pool, first);
    pool_free(pool, next);
}

void tetra_improve(struct tetra *tetra)
{
    for (int round = 0; round < ROUNDS; round++) {
        flip_cells(tetra);
        smooth_nodes(tetra);
    }
}
