#include "mesher/bisect/bisect_snap.h"

#include "base/list.h"

enum {
    MAX_COINCIDENT = 16, /* bodies that meet along one edge */
    MAX_LAYERS = 3,
    MAX_HALVINGS = 3,
};

/* A move may leave a cell with this part of its first ancestor's quality. The first is about what
 * bisection alone leaves. The others are last resorts: a node left off its surface is a dent that
 * no later split removes, which is worse than a flat cell. */
static const double QUALITY_FLOORS[] = {0.4, 0.2, 0.1, 0.05};

/* A cell below the floor may lose this little more, for a node to reach its surface. The losses do
 * not add up, because moves shrink as the square of the edges. */
static const double SLIGHT_LOSS = 0.9;

/* Twins closer than this part of their edge move as one. */
static const double COINCIDENT = 1e-5;

/* Nodes that are to go to one place. */
struct errand {
    int count;
    index_t nodes[MAX_COINCIDENT];
    vec target;
    bool optional; /* it only improves the cells */
};

struct move {
    index_t node;
    vec from;
    vec to;
};

/* A cell that a move touches, and the quality that it must keep. */
struct guard {
    const struct forest_cell *cell;
    double quality;
};

struct snapper {
    struct forest *forest;
    struct pool pool; /* when it has failed, every move is refused */
    double quality_floor;
    LIST(struct errand) errands;
    LIST(struct move) moves;
    LIST(struct guard) guards;
    bool *moving; /* by node */
};

static double quality_of(const struct forest *forest, const struct forest_cell *cell)
{
    vec corners[4];
    forest_corners(forest, cell, corners);
    return bisect_quality(forest->dim, corners);
}

static void plan_move(struct snapper *snapper, index_t node, vec to)
{
    LIST_ADD(&snapper->pool, snapper->moves,
             ((struct move){node, snapper->forest->nodes[node].position, to}));
    snapper->moving[node] = true;
}

/* Can it move without changing the shape of a body or of a material? */
static bool is_free(struct forest *forest, index_t node)
{
    if (forest->nodes[node].carrier.count > 0) {
        return false;
    }
    const int *material = forest->given->cell_material;
    index_t *link = NULL;
    const struct forest_cell *first = forest_next_leaf(forest, node, &link);
    for (const struct forest_cell *cell; (cell = forest_next_leaf(forest, node, &link));) {
        if (material[cell->ancestor] != material[first->ancestor]) {
            return false;
        }
    }
    return true;
}

static void drag_neighbours(struct snapper *snapper, index_t node, vec shift)
{
    struct forest *forest = snapper->forest;
    index_t *link = NULL;
    for (const struct forest_cell *cell; (cell = forest_next_leaf(forest, node, &link));) {
        for (int k = 0; k <= forest->dim; k++) {
            index_t neighbour = cell->nodes[k];
            if (!snapper->moving[neighbour] && is_free(forest, neighbour)) {
                plan_move(snapper, neighbour, vec_add(forest->nodes[neighbour].position, shift));
            }
        }
    }
}

/* Makes the planned moves, and takes them back if a cell suffers. */
static bool try_moves(struct snapper *snapper, double loss)
{
    struct forest *forest = snapper->forest;
    snapper->guards.count = 0;
    for (index_t i = 0; i < snapper->moves.count; i++) {
        index_t node = snapper->moves.items[i].node;
        index_t *link = NULL;
        for (const struct forest_cell *cell; (cell = forest_next_leaf(forest, node, &link));) {
            double least =
                snapper->quality_floor * forest->given->lineage->first_quality[cell->ancestor];
            LIST_ADD(&snapper->pool, snapper->guards,
                     ((struct guard){cell, fmin(least, loss * quality_of(forest, cell))}));
        }
        snapper->moving[node] = false;
    }
    for (index_t i = 0; i < snapper->moves.count; i++) {
        forest->nodes[snapper->moves.items[i].node].position = snapper->moves.items[i].to;
    }
    bool harmless = !snapper->pool.failed;
    for (index_t i = 0; harmless && i < snapper->guards.count; i++) {
        harmless =
            quality_of(forest, snapper->guards.items[i].cell) >= snapper->guards.items[i].quality;
    }
    for (index_t i = 0; !harmless && i < snapper->moves.count; i++) {
        forest->nodes[snapper->moves.items[i].node].position = snapper->moves.items[i].from;
    }
    return harmless;
}

/* Some layers of inner nodes follow, each less than the one before. */
static bool try_errand(struct snapper *snapper, const struct errand *errand, int layers,
                       double loss)
{
    vec shift = vec_sub(errand->target, snapper->forest->nodes[errand->nodes[0]].position);
    snapper->moves.count = 0;
    for (int i = 0; i < errand->count; i++) {
        plan_move(snapper, errand->nodes[i], errand->target);
    }
    index_t next = 0;
    for (int layer = layers; layer > 0; layer--) {
        for (index_t end = snapper->moves.count; next < end; next++) {
            drag_neighbours(snapper, snapper->moves.items[next].node,
                            vec_scale(layer / (layers + 1.0), shift));
        }
    }
    return try_moves(snapper, loss);
}

/* The node and the later twins that coincide with it. None if an earlier twin does. */
static struct errand gather_coincident(const struct forest *forest, index_t node)
{
    const struct forest_node *nodes = forest->nodes;
    const index_t *parents = nodes[node].parents;
    double length = vec_distance(nodes[parents[0]].position, nodes[parents[1]].position);
    index_t first = nodes[node].first_twin;
    struct errand errand = {0};
    for (index_t twin = first; twin < forest->node_count && nodes[twin].first_twin == first;
         twin++) {
        if (vec_distance(nodes[twin].position, nodes[node].position) <= COINCIDENT * length) {
            if (twin < node) {
                break;
            }
            if (errand.count < MAX_COINCIDENT) {
                errand.nodes[errand.count++] = twin;
            }
        }
    }
    return errand;
}

static bool has_twin(const struct forest *forest, index_t node)
{
    return forest->nodes[node].first_twin != node ||
           (node + 1 < forest->node_count && forest->nodes[node + 1].first_twin == node);
}

static void list_errands(struct snapper *snapper, const struct shape *shape, index_t first)
{
    struct forest *forest = snapper->forest;
    for (index_t node = first; node < forest->node_count; node++) {
        const struct forest_node *at = &forest->nodes[node];
        if (forest->nodes[at->parents[0]].carrier.count == 0 &&
            forest->nodes[at->parents[1]].carrier.count == 0) {
            continue;
        }
        struct errand errand = gather_coincident(forest, node);
        if (errand.count == 0) {
            continue;
        }
        errand.target = bisect_snap_target(forest, shape, errand.nodes, errand.count);
        if (vec_distance(errand.target, at->position) == 0 && !has_twin(forest, node) &&
            forest->bends.count == 0) {
            errand.target = bisect_follow_target(forest, shape, node);
            errand.optional = true;
        }
        if (vec_distance(errand.target, at->position) > 0) {
            LIST_ADD(&snapper->pool, snapper->errands, errand);
        }
    }
}

/* Keeps the errands that fail. Optional ones are not worth moving other nodes for. */
static void run_errands(struct snapper *snapper, int layers)
{
    index_t kept = 0;
    for (index_t i = 0; i < snapper->errands.count; i++) {
        const struct errand *errand = &snapper->errands.items[i];
        if (!try_errand(snapper, errand, errand->optional ? 0 : layers, SLIGHT_LOSS) &&
            !(errand->optional && layers == MAX_LAYERS)) {
            snapper->errands.items[kept++] = *errand;
        }
    }
    snapper->errands.count = kept;
}

static void go_part_way(struct snapper *snapper, struct errand errand)
{
    vec start = snapper->forest->nodes[errand.nodes[0]].position;
    for (int halving = 0; halving < MAX_HALVINGS; halving++) {
        errand.target = vec_scale(0.5, vec_add(start, errand.target));
        if (try_errand(snapper, &errand, 0, 1)) {
            return;
        }
    }
}

bool bisect_snap(struct forest *forest, const struct shape *shape, index_t first)
{
    struct snapper snapper = {.forest = forest};
    list_errands(&snapper, shape, first);
    if (snapper.errands.count > 0 &&
        POOL_ARRAY(&snapper.pool, snapper.moving, forest->node_count)) {
        for (size_t i = 0; i < sizeof QUALITY_FLOORS / sizeof *QUALITY_FLOORS; i++) {
            snapper.quality_floor = QUALITY_FLOORS[i];
            for (int layers = 0; layers <= MAX_LAYERS; layers++) {
                run_errands(&snapper, layers);
            }
        }
        for (index_t i = 0; i < snapper.errands.count; i++) {
            go_part_way(&snapper, snapper.errands.items[i]);
        }
    }
    bool ok = !snapper.pool.failed;
    pool_release(&snapper.pool);
    return ok;
}
