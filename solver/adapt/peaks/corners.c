#include "adapt/peaks/corners.h"

/* In radians: a smaller angle between normals is no crease, and under the second one the
 * singularity is too weak to be sure of. */
static const double SMOOTH = 2e-3;
static const double MARKED = 0.2;

enum {
    FACES_MAX = 32
};

/* An outer face as one of its vertices sees it. */
struct wing {
    vec normal;
    vec inward; /* from the vertex into the face */
    int material;
    int held;     /* directions */
    bool mirrors; /* only its normal is held, as on a plane of symmetry */
    bool paired;
    unsigned loads; /* a hash of those on it */
    bool sheared;   /* one of them may act along it */
};

static struct wing describe(const struct solution *solution, index_t face, index_t node,
                            bool paired)
{
    const struct space *space = &solution->space;
    struct face_geometry geometry = face_get(space, face);
    int local = 0;
    while (space_face_node(space, face, local) != node) {
        local++;
    }
    struct face_plane tangent = face_tangent(&geometry, BARY_CORNERS[local]);
    index_t surface = space->face_surface[face];
    index_t first_frame = solution->supports.face_frame[face];
    const struct frame *frame = &solution->supports.frames[first_frame ? first_frame + local : 0];
    struct wing wing = {
        .normal = shape_form(space->shape, surface) == SHAPE_FACETED
                      ? tangent.normal
                      : shape_project(space->shape, surface, space->points[node]).normal,
        .inward =
            vec_sub(bary_position(space->dim - 1, basis_centroid(space->dim - 1), tangent.corners),
                    space->points[node]),
        .material = space->mesh->cell_material[space_face_cell(space, face)],
        .held = frame->held,
        .paired = paired,
    };
    wing.inward = vec_reject(wing.inward, wing.normal);
    wing.mirrors = frame->held == 1 && fabs(vec_dot(frame->axes[0], wing.normal)) > 0.995;
    for (int i = 0; i < space->job->load_count; i++) {
        bool loaded = space_face_selected(space, face, space->job->loads[i].on);
        wing.loads = 31 * wing.loads + loaded;
        wing.sheared |= loaded && space->job->loads[i].kind != JOB_PRESSURE;
    }
    return wing;
}

static enum corner smooth_join(const struct wing *a, const struct wing *b, bool pressed)
{
    bool holds[2] = {a->held > 0 || (a->paired && pressed), b->held > 0 || (b->paired && pressed)};
    if (holds[0] != holds[1]) {
        return CORNER_SINGULAR;
    }
    if (a->held != b->held) {
        return CORNER_DOUBTFUL;
    }
    return a->loads != b->loads ? CORNER_JUMP
                                : (a->paired != b->paired ? CORNER_HARMLESS : CORNER_NONE);
}

/* `turn` is the angle between the normals: 180 degrees less the body's own. */
static enum corner convex_join(const struct wing *a, const struct wing *b, double turn,
                               bool pressed, int dim)
{
    double past_square = M_PI / 2 - turn;
    enum corner unpressed = a->sheared || b->sheared ? CORNER_DOUBTFUL : CORNER_HARMLESS;
    if (a->mirrors || b->mirrors) {
        /* With its mirror image the corner is twice as wide. */
        if (past_square > SMOOTH) {
            return past_square > MARKED ? CORNER_SINGULAR : CORNER_DOUBTFUL;
        }
        return past_square < -SMOOTH && pressed ? CORNER_SINGULAR : unpressed;
    }
    if (a->held > 0 || b->held > 0) {
        bool clamped_beside_free = a->held + b->held == dim && a->held * b->held == 0;
        return clamped_beside_free && past_square > -MARKED ? CORNER_SINGULAR : CORNER_DOUBTFUL;
    }
    if (pressed) {
        return past_square > MARKED ? CORNER_SINGULAR : CORNER_DOUBTFUL;
    }
    return unpressed;
}

static enum corner join(const struct wing *a, const struct wing *b, bool pressed, int dim)
{
    double turn = 2 * asin(fmin(vec_distance(a->normal, b->normal) / 2, 1));
    enum corner corner = CORNER_NONE;
    if (turn < SMOOTH) {
        corner = smooth_join(a, b, pressed);
    } else if (vec_dot(a->inward, b->normal) + vec_dot(b->inward, a->normal) > 0) {
        corner = turn > MARKED ? CORNER_SINGULAR : CORNER_DOUBTFUL;
    } else {
        corner = convex_join(a, b, turn, pressed, dim);
    }
    return a->material != b->material && corner < CORNER_DOUBTFUL ? CORNER_DOUBTFUL : corner;
}

static enum corner classify(const struct solution *solution, const bool *paired, index_t node,
                            bool pressed)
{
    const struct space *space = &solution->space;
    struct wing wings[FACES_MAX];
    int count = 0;
    int materials[2] = {INT32_MAX, -1};
    enum corner strongest = CORNER_NONE;
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        index_t cell = space->node_cells[k];
        int material = space->mesh->cell_material[cell];
        materials[0] = material < materials[0] ? material : materials[0];
        materials[1] = material > materials[1] ? material : materials[1];
        for (int corner = 0; corner <= space->dim && count < FACES_MAX; corner++) {
            index_t face = space_cell_face(space, cell, corner);
            if (space->face_sides[face][1].cell >= 0 ||
                space_cell_nodes(space, cell)[corner] == node) {
                continue;
            }
            wings[count] = describe(solution, face, node, paired[face]);
            for (int other = 0; other < count; other++) {
                enum corner found = join(&wings[other], &wings[count], pressed, space->dim);
                strongest = found > strongest ? found : strongest;
            }
            count++;
        }
    }
    /* An interface between materials may have a corner inside the body. */
    return count == 0 && materials[0] != materials[1] ? CORNER_DOUBTFUL : strongest;
}

bool corners_classify(const struct solution *solution, const bool *pressed, enum corner *corners)
{
    const struct space *space = &solution->space;
    struct pool scratch = {0};
    bool *paired = NULL;
    if (!POOL_ARRAY(&scratch, paired, space->face_count)) {
        return false;
    }
    pairing_mark_faces(&solution->pairing, paired);
    for (index_t node = 0; node < space->mesh->node_count; node++) {
        corners[node] = classify(solution, paired, node, pressed[node]);
    }
    pool_release(&scratch);
    return true;
}
