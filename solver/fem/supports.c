#include "fem/supports.h"

/* Directions closer than this angle are the same one: surfaces that meet smoothly. */
static const double SAME_DIRECTION = 1e-6;

/* In radians. */
static const double SLIGHT_KINK = 0.1;

struct frame frame_free(void)
{
    return (struct frame){.axes = {vec_axis(0), vec_axis(1), vec_axis(2)}};
}

/* Fills the axes after the held ones with the coordinate axes that stand furthest from them. */
static void complete_axes(struct frame *frame, int dim)
{
    struct frame growing = *frame;
    for (; growing.held < dim; growing.held++) {
        vec best = {{0}};
        for (int axis = 0; axis < dim; axis++) {
            vec candidate = frame_free_part(&growing, vec_axis(axis));
            best = vec_norm(candidate) > vec_norm(best) ? candidate : best;
        }
        growing.axes[growing.held] = vec_unit(best);
        frame->axes[growing.held] = growing.axes[growing.held];
    }
}

bool frame_hold(struct frame *frame, int dim, vec direction, double value, double tolerance)
{
    vec fresh = frame_free_part(frame, frame_free_part(frame, direction));
    double length = vec_norm(fresh);
    double missing = value - vec_dot(direction, frame->displacement);
    if (length < SAME_DIRECTION || frame->held == dim) {
        return fabs(missing) <= tolerance + length * vec_norm(frame->displacement);
    }
    vec axis = vec_scale(1 / length, fresh);
    frame->displacement = vec_step(frame->displacement, missing / length, axis);
    frame->axes[frame->held++] = axis;
    complete_axes(frame, dim);
    return true;
}

static bool slides(const struct space *space, index_t face)
{
    for (int i = 0; space->face_sides[face][1].cell < 0 && i < space->job->support_count; i++) {
        if (space->job->supports[i].sliding &&
            space_face_selected(space, face, space->job->supports[i].on)) {
            return true;
        }
    }
    return false;
}

static vec normal_at(const struct space *space, index_t face, index_t node)
{
    return shape_project(space->shape, space->face_surface[face], space->points[node]).normal;
}

/* Both normals of a slight kink would pin its node, and the exact solution would escape the pin
 * only at a scale that no mesh reaches. The faces there share their mean instead. */
static vec sliding_normal(const struct space *space, index_t face, index_t node)
{
    vec own = normal_at(space, face, node);
    vec sum = {{0}};
    bool kinked = false;
    for (index_t k = space->node_cell_start[node]; k < space->node_cell_start[node + 1]; k++) {
        int local = space_local_node(space, space->node_cells[k], node);
        for (int corner = 0; corner <= space->dim; corner++) {
            index_t other = space_cell_face(space, space->node_cells[k], corner);
            if (corner == basis_end(space->dim, local, 0) ||
                corner == basis_end(space->dim, local, 1) || !slides(space, other)) {
                continue;
            }
            vec normal = normal_at(space, other, node);
            if (vec_distance(normal, own) < SLIGHT_KINK) {
                sum = vec_add(sum, normal);
                kinked |= vec_distance(normal, own) > 0.5 * SAME_DIRECTION;
            }
        }
    }
    return kinked ? vec_unit(sum) : own;
}

int supports_directions(const struct space *space, const struct job_support *support, index_t face,
                        index_t node, vec directions[3], double values[3])
{
    if (support->sliding) {
        directions[0] = sliding_normal(space, face, node);
        values[0] = 0;
        return 1;
    }
    int count = 0;
    for (int axis = 0; axis < space->dim; axis++) {
        if (support->fixed[axis]) {
            directions[count] = vec_axis(axis);
            values[count++] = job_field_at(support->displacement[axis], space->points[node]);
        }
    }
    return count;
}

struct builder {
    struct supports *supports;
    const struct space *space;
    size_t capacity;
    double tolerance;
};

/* Appends free frames and returns the first, or 0 when out of memory. */
static index_t add_frames(struct builder *builder, int count)
{
    struct supports *supports = builder->supports;
    struct frame *frames = pool_grow(&supports->pool, supports->frames, &builder->capacity,
                                     (size_t)supports->frame_count + count, sizeof *frames);
    if (!frames) {
        return 0;
    }
    supports->frames = frames;
    for (int i = 0; i < count; i++) {
        frames[supports->frame_count++] = frame_free();
    }
    return supports->frame_count - count;
}

static bool hold_face(struct builder *builder, int index, index_t face, struct error *error)
{
    struct supports *supports = builder->supports;
    const struct space *space = builder->space;
    if (!supports->face_frame[face]) {
        supports->face_frame[face] = add_frames(builder, space->face_size);
    }
    for (int i = 0; i < space->face_size; i++) {
        index_t node = space_face_node(space, face, i);
        if (!supports->node_frame[node]) {
            supports->node_frame[node] = add_frames(builder, 1);
        }
        if (supports->pool.failed) {
            return error_no_memory(error);
        }
        vec point = space->points[node];
        vec directions[3];
        double values[3];
        int count = supports_directions(space, &space->job->supports[index], face, node, directions,
                                        values);
        supports->curved |= space->job->supports[index].sliding &&
                            !vec_is_zero(vec_sub(directions[0], normal_at(space, face, node)));
        for (int j = 0; j < count; j++) {
            (void)frame_hold(&supports->frames[supports->face_frame[face] + i], space->dim,
                             directions[j], 0, 0);
            if (!frame_hold(&supports->frames[supports->node_frame[node]], space->dim,
                            directions[j], values[j], builder->tolerance)) {
                return error_fail(
                    error, ERROR_INVALID_JOB,
                    "/supports/%d contradicts an earlier support of body \"%s\": they prescribe "
                    "different displacements at (%g, %g, %g). Make them agree there, or leave an "
                    "unsupported stretch between them",
                    index, space->job->bodies[space_node_body(space, node)].name, point.c[0],
                    point.c[1], point.c[2]);
            }
        }
    }
    return true;
}

/* Round-off in the largest prescribed displacement. */
static double agreement_tolerance(const struct space *space)
{
    double largest = 0;
    for (int i = 0; i < space->job->support_count; i++) {
        for (int axis = 0; axis < space->dim; axis++) {
            struct job_field field = space->job->supports[i].displacement[axis];
            largest = fmax(largest, fabs(field.value) + vec_norm(field.gradient) * space->extent);
        }
    }
    return 1e-10 * largest;
}

bool supports_create(struct supports *supports, const struct space *space, struct error *error)
{
    *supports = (struct supports){0};
    struct builder builder = {
        .supports = supports, .space = space, .tolerance = agreement_tolerance(space)};
    POOL_ARRAY(&supports->pool, supports->node_frame, space->node_count);
    POOL_ARRAY(&supports->pool, supports->face_frame, space->face_count);
    add_frames(&builder, 1);
    if (supports->pool.failed) {
        return error_no_memory(error);
    }
    for (int index = 0; index < space->job->support_count; index++) {
        const struct job_support *support = &space->job->supports[index];
        for (index_t k = 0; k < space->outer_count; k++) {
            index_t face = space->outer_faces[k];
            if (!space_face_selected(space, face, support->on)) {
                continue;
            }
            supports->curved |= support->sliding &&
                                shape_form(space->shape, space->face_surface[face]) != SHAPE_FLAT;
            if (!hold_face(&builder, index, face, error)) {
                return false;
            }
        }
    }
    return true;
}
