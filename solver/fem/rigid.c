#include "fem/rigid.h"

#include <string.h>

#include "base/dense.h"
#include "fem/element.h"

/* A motion is free if the supports see less than this share of its square. */
static const double UNSEEN = 1e-13;

struct part {
    double volume;
    vec center;
    double radius;   /* of gyration */
    double held[36]; /* Gram matrices of the elementary motions: as the supports see them, */
    double mass[36]; /* and over the volume */
};

/* A translation, or a rotation scaled to move the part about as much. */
static struct rigid_mode elementary(const struct part *part, int dim, int index)
{
    struct rigid_mode mode = {.center = part->center};
    if (index < dim) {
        mode.translation = vec_axis(index);
    } else {
        mode.rotation = vec_scale(1 / part->radius, vec_axis(dim == 2 ? 2 : index - 3));
    }
    return mode;
}

static void weigh_nodes(struct rigid *rigid, const struct space *space, struct part *parts)
{
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        struct element element;
        element_get(space, cell, &element);
        const index_t *nodes = space_cell_nodes(space, cell);
        double weights[BASIS_MAX];
        element_weights(&element, weights);
        for (int i = 0; i < space->cell_size; i++) {
            parts[space->node_part[nodes[0]]].volume += weights[i];
            rigid->node_weight[nodes[i]] += weights[i];
        }
    }
    for (index_t node = 0; node < space->node_count; node++) {
        struct part *part = &parts[space->node_part[node]];
        rigid->node_weight[node] /= part->volume;
        part->center = vec_step(part->center, rigid->node_weight[node], space->points[node]);
    }
    for (index_t node = 0; node < space->node_count; node++) {
        struct part *part = &parts[space->node_part[node]];
        vec arm = vec_sub(space->points[node], part->center);
        part->radius += rigid->node_weight[node] * vec_dot(arm, arm);
    }
    for (int i = 0; i < space->part_count; i++) {
        parts[i].radius = sqrt(parts[i].radius);
    }
}

static void sum_grams(const struct rigid *rigid, const struct space *space,
                      const struct supports *supports, struct part *parts)
{
    int count = space->dim == 2 ? 3 : 6;
    for (index_t node = 0; node < space->node_count; node++) {
        struct part *part = &parts[space->node_part[node]];
        vec moves[6];
        vec held[6];
        for (int i = 0; i < count; i++) {
            struct rigid_mode mode = elementary(part, space->dim, i);
            moves[i] = rigid_mode_at(&mode, space->points[node]);
            held[i] = vec_sub(moves[i], frame_free_part(supports_frame(supports, node), moves[i]));
        }
        for (int i = 0; i < count; i++) {
            for (int j = 0; j < count; j++) {
                part->held[i * count + j] += vec_dot(held[i], held[j]);
                part->mass[i * count + j] += rigid->node_weight[node] * vec_dot(moves[i], moves[j]);
            }
        }
    }
}

static double mass_product(const struct part *part, int count, const double *a, const double *b)
{
    double sum = 0;
    for (int i = 0; i < count * count; i++) {
        sum += a[i / count] * part->mass[i] * b[i % count];
    }
    return sum;
}

static bool add_free_modes(struct rigid *rigid, int dim, struct part *part, int index)
{
    int count = dim == 2 ? 3 : 6;
    double seen[6];
    if (!dense_eigen(count, part->held, seen)) {
        return false;
    }
    for (int k = 0; k < count && seen[k] <= UNSEEN * seen[count - 1]; k++) {
        double *mix = &part->held[k * count];
        for (int earlier = 0; earlier < k; earlier++) {
            double overlap = mass_product(part, count, mix, &part->held[earlier * count]);
            for (int i = 0; i < count; i++) {
                mix[i] -= overlap * part->held[earlier * count + i];
            }
        }
        double norm = sqrt(mass_product(part, count, mix, mix));
        struct rigid_mode mode = {.part = index, .center = part->center};
        for (int i = 0; i < count; i++) {
            mix[i] /= norm;
            struct rigid_mode term = elementary(part, dim, i);
            mode.translation = vec_step(mode.translation, mix[i], term.translation);
            mode.rotation = vec_step(mode.rotation, mix[i], term.rotation);
        }
        rigid->modes[rigid->mode_count++] = mode;
    }
    return true;
}

/* Gaussian elimination with pivoting: pins each mode where it moves most, then takes it out of the
 * later modes so that they stand still there. The pins end up far apart. */
static void choose_pins(struct rigid_mode *modes, int count, const struct space *space,
                        const struct supports *supports)
{
    struct rigid_mode left[6];
    memcpy(left, modes, (size_t)count * sizeof *modes);
    for (int k = 0; k < count; k++) {
        double most = 0;
        for (index_t node = 0; node < space->mesh->node_count; node++) {
            if (space->node_part[node] != modes[k].part) {
                continue;
            }
            const struct frame *frame = supports_frame(supports, node);
            vec move = rigid_mode_at(&left[k], space->points[node]);
            for (int axis = frame->held; axis < space->dim; axis++) {
                double along = vec_dot(move, frame->axes[axis]);
                if (fabs(along) > fabs(most)) {
                    most = along;
                    modes[k].pin_node = node;
                    modes[k].pin_axis = axis;
                }
            }
        }
        vec point = space->points[modes[k].pin_node];
        vec axis = supports_frame(supports, modes[k].pin_node)->axes[modes[k].pin_axis];
        for (int later = k + 1; later < count; later++) {
            double share = -vec_dot(rigid_mode_at(&left[later], point), axis) / most;
            left[later].translation = vec_step(left[later].translation, share, left[k].translation);
            left[later].rotation = vec_step(left[later].rotation, share, left[k].rotation);
        }
    }
}

bool rigid_create(struct rigid *rigid, const struct space *space, const struct supports *supports,
                  struct error *error)
{
    *rigid = (struct rigid){0};
    struct part *parts = NULL;
    POOL_ARRAY(&rigid->pool, parts, space->part_count);
    POOL_ARRAY(&rigid->pool, rigid->modes, 6 * (size_t)space->part_count);
    POOL_ARRAY(&rigid->pool, rigid->part_start, space->part_count + 1);
    POOL_ARRAY(&rigid->pool, rigid->node_weight, space->node_count);
    if (rigid->pool.failed) {
        return error_no_memory(error);
    }
    weigh_nodes(rigid, space, parts);
    sum_grams(rigid, space, supports, parts);
    for (int i = 0; i < space->part_count; i++) {
        if (!add_free_modes(rigid, space->dim, &parts[i], i)) {
            return error_no_memory(error);
        }
        int first = rigid->part_start[i];
        rigid->part_start[i + 1] = rigid->mode_count;
        choose_pins(&rigid->modes[first], rigid->mode_count - first, space, supports);
    }
    return true;
}

void rigid_project(const struct rigid *rigid, const struct space *space, const vec *field,
                   bool weighted, double *amounts)
{
    memset(amounts, 0, (size_t)rigid->mode_count * sizeof *amounts);
    for (index_t node = 0; node < space->node_count; node++) {
        int part = space->node_part[node];
        double weight = weighted ? rigid->node_weight[node] : 1;
        for (int k = rigid->part_start[part]; k < rigid->part_start[part + 1]; k++) {
            amounts[k] +=
                weight * vec_dot(field[node], rigid_mode_at(&rigid->modes[k], space->points[node]));
        }
    }
}

void rigid_add(const struct rigid *rigid, const struct space *space, const double *amounts,
               vec *displacement)
{
    for (index_t node = 0; node < space->node_count; node++) {
        int part = space->node_part[node];
        for (int k = rigid->part_start[part]; k < rigid->part_start[part + 1]; k++) {
            displacement[node] = vec_step(displacement[node], amounts[k],
                                          rigid_mode_at(&rigid->modes[k], space->points[node]));
        }
    }
}
