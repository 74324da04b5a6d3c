/* Closes the jumps. A change to a cell's moments keeps it in balance if it sums to zero at each of
 * its nodes, so the problem falls apart into one for each node. Those are solvable when the jumps
 * round the node sum to zero, which one finite element solve brings about. */
#include <omp.h>
#include <string.h>

#include "base/dense.h"
#include "estimate/statics.h"

static vec read_slot(const double *array, size_t slot, int dim)
{
    const double *values = &array[slot * dim];
    return (vec){{values[0], values[1], dim == 3 ? values[2] : 0}};
}

static void add_moment(struct statics *statics, size_t sided_slot, vec change)
{
    int dim = statics->sizes.dim;
    for (int c = 0; c < dim; c++) {
        statics->moments[sided_slot * dim + c] += change.c[c];
    }
}

static vec open_jump(const struct statics *statics, size_t slot)
{
    int dim = statics->sizes.dim;
    return vec_sub(read_slot(statics->jumps, slot, dim),
                   vec_add(read_slot(statics->moments, 2 * slot, dim),
                           read_slot(statics->moments, 2 * slot + 1, dim)));
}

/* Adds some moments, and others that balance a load per unit volume. */
static void add_cell_moments(struct statics *statics, const struct element *element,
                             const vec *moments, vec load)
{
    const struct space *space = element->space;
    int dim = space->dim;
    const index_t *slots =
        &statics->cell_slots[(size_t)element->cell * (dim + 1) * space->face_size];
    for (int face = 0, k = 0; face <= dim; face++) {
        for (int i = 0; i < space->face_size; i++, k++) {
            double share = element->volume /
                           (space->cell_size * faces_at_node(dim, space->face_node[face][i]));
            add_moment(statics, (size_t)slots[k], vec_step(moments[k], -share, load));
        }
    }
}

void statics_balance(struct statics *statics)
{
    const struct space *space = &statics->solution->space;
    memset(statics->moments, 0, 2 * statics->slot_count * space->dim * sizeof(double));
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        struct element element;
        element_get(space, cell, &element);
        add_cell_moments(statics, &element, (vec[4 * BASIS_FACE_MAX]){0},
                         statics_load(statics, cell));
    }
}

static bool cancel_nodal_sums(struct statics *statics, vec *sums, vec *response,
                              struct error *error)
{
    const struct space *space = &statics->solution->space;
    for (index_t face = 0; face < space->face_count; face++) {
        for (int i = 0; i < space->face_size; i++) {
            index_t node = space_face_node(space, face, i);
            sums[node] =
                vec_add(sums[node], open_jump(statics, (size_t)face * space->face_size + i));
        }
    }
    if (!factor_solve(&statics->solution->factor, sums, response, error)) {
        return false;
    }
#pragma omp parallel for schedule(static) if (space->mesh->cell_count > SPACE_PARALLEL_SIZE)
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        struct element element;
        element_get(space, cell, &element);
        vec moments[4 * BASIS_FACE_MAX];
        vec load = statics_tractions(&element, response, false, moments).mean;
        add_cell_moments(statics, &element, moments, load);
    }
    return true;
}

/* A face round the node, seen from the patch's cell `near`. */
struct link {
    size_t sided_slot;
    int near;
    int far; /* -1 on the boundary */
    double conductance;
    const struct frame *held; /* on a support, else NULL */
};

/* One thread's room, sized for the node with the most cells. */
struct patch {
    int cell_count;
    int link_count;
    struct link *links;
    vec *excess; /* what each cell has gained at the node, and must pass on */
    double *laplacian;
    double *potentials;
};

static void give(struct statics *statics, struct patch *patch, size_t sided_slot, int cell,
                 vec moment)
{
    add_moment(statics, sided_slot, moment);
    patch->excess[cell] = vec_add(patch->excess[cell], moment);
}

/* Closes one face's jump outright: the stiffer side takes more, a support all it can. */
static void close_face(struct statics *statics, struct patch *patch, const index_t *cells, int near,
                       index_t face, size_t sided_slot)
{
    const struct solution *solution = statics->solution;
    size_t slot = sided_slot / 2;
    struct link *link = &patch->links[patch->link_count++];
    double own = statics->stiffness[2 * (size_t)face];
    *link = (struct link){.sided_slot = sided_slot, .near = near, .far = -1, .conductance = own};
    vec jump = open_jump(statics, slot);
    index_t neighbour = solution->space.face_sides[face][1].cell;
    if (neighbour >= 0) {
        double other = statics->stiffness[2 * (size_t)face + 1];
        for (link->far = near; cells[link->far] != neighbour;) {
            link->far++;
        }
        link->conductance = own * other / (own + other);
        give(statics, patch, sided_slot + 1, link->far, vec_scale(other / (own + other), jump));
        jump = vec_scale(own / (own + other), jump);
    } else if (solution->supports.face_frame[face]) {
        link->held =
            &solution->supports
                 .frames[solution->supports.face_frame[face] + slot % solution->space.face_size];
        jump = frame_free_part(link->held, jump);
    }
    give(statics, patch, sided_slot, near, jump);
}

static void close_faces(struct statics *statics, struct patch *patch, index_t node)
{
    const struct space *space = &statics->solution->space;
    const index_t *cells = &space->node_cells[space->node_cell_start[node]];
    patch->cell_count = space->node_cell_start[node + 1] - space->node_cell_start[node];
    patch->link_count = 0;
    memset(patch->excess, 0, (size_t)patch->cell_count * sizeof(vec));
    for (int near = 0; near < patch->cell_count; near++) {
        int local = space_local_node(space, cells[near], node);
        const index_t *slots =
            &statics->cell_slots[(size_t)cells[near] * (space->dim + 1) * space->face_size];
        for (int corner = 0; corner <= space->dim; corner++, slots += space->face_size) {
            for (int i = 0; i < space->face_size && slots[0] % 2 == 0; i++) {
                if (space->face_node[corner][i] == local) {
                    close_face(statics, patch, cells, near,
                               space_cell_face(space, cells[near], corner), (size_t)slots[i]);
                }
            }
        }
    }
}

static vec held_part(const struct frame *frame, vec v)
{
    return vec_sub(v, frame_free_part(frame, v));
}

/* Hands the patch's total excess to its supported faces, each along its own held axes. */
static void load_supports(struct statics *statics, struct patch *patch,
                          const struct frame *node_frame)
{
    int count = node_frame->held;
    double matrix[9] = {0};
    double amounts[3] = {0};
    for (int i = 0; i < count; i++) {
        for (int cell = 0; cell < patch->cell_count; cell++) {
            amounts[i] -= vec_dot(patch->excess[cell], node_frame->axes[i]);
        }
        for (const struct link *link = patch->links; link < patch->links + patch->link_count;
             link++) {
            for (int j = 0; link->held && j < count; j++) {
                matrix[i * count + j] +=
                    link->conductance *
                    vec_dot(node_frame->axes[j], held_part(link->held, node_frame->axes[i]));
            }
        }
    }
    if (count == 0 || !dense_cholesky(count, matrix)) {
        return;
    }
    dense_cholesky_solve(count, matrix, amounts);
    vec pull = {{0}};
    for (int i = 0; i < count; i++) {
        pull = vec_step(pull, amounts[i], node_frame->axes[i]);
    }
    for (const struct link *link = patch->links; link < patch->links + patch->link_count; link++) {
        if (link->held) {
            give(statics, patch, link->sided_slot, link->near,
                 vec_scale(link->conductance, held_part(link->held, pull)));
        }
    }
}

/* Passes the excesses across the inner faces as the currents of a resistor network, grounded at the
 * last cell. Whatever stays behind shows as that cell's imbalance. */
static void level(struct statics *statics, struct patch *patch)
{
    int n = patch->cell_count - 1;
    const struct link *end = patch->links + patch->link_count;
    memset(patch->laplacian, 0, (size_t)n * n * sizeof(double));
    for (const struct link *link = patch->links; link < end; link++) {
        if (link->far >= 0) {
            patch->laplacian[link->near * n + link->near] += link->conductance;
        }
        if (link->far >= 0 && link->far < n) {
            patch->laplacian[link->far * n + link->far] += link->conductance;
            patch->laplacian[link->far * n + link->near] -= link->conductance;
        }
    }
    if (!dense_cholesky(n, patch->laplacian)) {
        return;
    }
    int dim = statics->sizes.dim;
    for (int c = 0; c < dim; c++) {
        for (int cell = 0; cell < n; cell++) {
            patch->potentials[cell] = patch->excess[cell].c[c];
        }
        patch->potentials[n] = 0;
        dense_cholesky_solve(n, patch->laplacian, patch->potentials);
        for (const struct link *link = patch->links; link < end; link++) {
            if (link->far >= 0) {
                double current = link->conductance *
                                 (patch->potentials[link->near] - patch->potentials[link->far]);
                statics->moments[link->sided_slot * dim + c] -= current;
                statics->moments[(link->sided_slot + 1) * dim + c] += current;
            }
        }
    }
}

bool statics_equilibrate(struct statics *statics, struct error *error)
{
    const struct space *space = &statics->solution->space;
    size_t most = 0;
    for (index_t node = 0; node < space->node_count; node++) {
        size_t count = (size_t)(space->node_cell_start[node + 1] - space->node_cell_start[node]);
        most = count > most ? count : most;
    }
    struct pool scratch = {0};
    struct patch *patches = NULL;
    vec *sums = NULL;
    vec *response = NULL;
    POOL_ARRAY(&scratch, sums, space->node_count);
    POOL_ARRAY(&scratch, response, space->node_count);
    POOL_ARRAY(&scratch, patches, omp_get_max_threads());
    for (int i = 0; patches && i < omp_get_max_threads(); i++) {
        POOL_ARRAY(&scratch, patches[i].links, 3 * most);
        POOL_ARRAY(&scratch, patches[i].excess, most);
        POOL_ARRAY(&scratch, patches[i].laplacian, most * most);
        POOL_ARRAY(&scratch, patches[i].potentials, most);
    }
    bool ok = patches && !scratch.failed ? cancel_nodal_sums(statics, sums, response, error)
                                         : error_no_memory(error);
    index_t node_count = ok ? space->node_count : 0;
#pragma omp parallel for schedule(dynamic, 256) if (node_count > SPACE_PARALLEL_SIZE)
    for (index_t node = 0; node < node_count; node++) {
        struct patch patch = patches[omp_get_thread_num()];
        close_faces(statics, &patch, node);
        load_supports(statics, &patch, supports_frame(&statics->solution->supports, node));
        level(statics, &patch);
    }
    pool_release(&scratch);
    return ok;
}
