/* Carries the mesh's data to and from the batch kernels. */
#include "estimate/statics.h"

#include "base/hot_loop.h"
#include "estimate/unbend.h"

/* The factors come in slabs of this many batches, which fit the holes that the solve has left in
 * memory. */
enum {
    SLAB = 128
};

/* The varying part of a curved cell's load is moved to its faces, which no quadratic displacement
 * can tell. What that leaves has about this energy, over volume^(2 / d) load^2 / G. */
static const double UNLIFTED = 0.004;

static bool is_parallel(const struct statics *statics)
{
    return statics->slot_count * statics->sizes.face_size > 4 * SPACE_PARALLEL_SIZE;
}

/* The last batch repeats the last cell in its spare lanes. */
static inline index_t lane_cell(const struct statics *statics, index_t batch, int lane)
{
    index_t last = statics->solution->space.mesh->cell_count - 1;
    return batch * LANES + lane < last ? batch * LANES + lane : last;
}

static inline const index_t *slots_of(const struct statics *statics, index_t cell)
{
    return &statics->cell_slots[(size_t)cell * (statics->sizes.dim + 1) * statics->sizes.face_size];
}

static struct batch batch_at(const struct statics *statics, index_t index)
{
    const struct space *space = &statics->solution->space;
    size_t fields = (size_t)statics->sizes.fields;
    return (struct batch){
        .split = split_get(space->dim, space->degree),
        .dim = space->dim,
        .degree = space->degree,
        .edges = &statics->edges[(size_t)index * space->dim * space->dim],
        .factor = &statics->factors[index / SLAB][index % SLAB * (fields * (fields + 1) / 2)],
    };
}

static void batch_materials(const struct statics *statics, index_t index,
                            struct batch_material *material)
{
    const struct space *space = &statics->solution->space;
    for (int lane = 0; lane < LANES; lane++) {
        struct law law =
            law_make(space->job, space->mesh->cell_material[lane_cell(statics, index, lane)]);
        material->shear[lane] = law.shear;
        material->dilation[lane] = law.dilation;
    }
}

struct cell_load statics_tractions(const struct element *element, const vec *displacement,
                                   bool loaded, vec *moments)
{
    struct cell_stress stress;
    cell_stress_get(element, displacement, loaded, &stress);
    return stress.integrals->tractions(&stress, loaded ? element_body_force(element) : (vec){{0}},
                                       moments);
}

vec statics_load(const struct statics *statics, index_t cell)
{
    int dim = statics->sizes.dim;
    size_t batch = (size_t)cell / LANES;
    vec load = {{0}};
    for (int c = 0; c < dim; c++) {
        for (int a = 0; a < dim; a++) {
            load.c[c] += statics->edges[(batch * dim + c) * dim + a][cell % LANES] *
                         statics->loads[batch * dim + a][cell % LANES];
        }
    }
    return vec_scale(
        1 / (mesh_cell_volume(statics->solution->space.mesh, cell) * (dim == 2 ? 2 : 6)), load);
}

static void number_slots(struct statics *statics, const struct element *element)
{
    const struct space *space = element->space;
    const index_t *nodes = space_cell_nodes(space, element->cell);
    index_t *slots =
        &statics->cell_slots[(size_t)element->cell * (space->dim + 1) * space->face_size];
    for (int corner = 0; corner <= space->dim; corner++) {
        index_t face = space_cell_face(space, element->cell, corner);
        int side = space_face_cell(space, face) != element->cell;
        for (int i = 0; i < space->face_size; i++) {
            int match = side ? 0 : i;
            while (side &&
                   space_face_node(space, face, match) != nodes[space->face_node[corner][i]]) {
                match++;
            }
            slots[corner * space->face_size + i] = 2 * (face * space->face_size + match) + side;
        }
        vec gradient = element->gradients[corner];
        statics->stiffness[2 * (size_t)face + side] =
            (float)(element->law.shear * element->volume * vec_dot(gradient, gradient));
    }
}

/* Leaves the moments of stress(u) in `moments`. */
static void prepare_cell(struct statics *statics, index_t index, int lane)
{
    const struct space *space = &statics->solution->space;
    int dim = space->dim;
    struct element element;
    element_get(space, lane_cell(statics, index, lane), &element);
    number_slots(statics, &element);
    statics->curved[index] |= element.curved;
    vec moments[4 * BASIS_FACE_MAX] = {0};
    struct cell_load load = statics_tractions(&element, statics->displacement, true, moments);
    statics->unlifted[element.cell] =
        UNLIFTED * pow(element.volume, 2.0 / dim) * load.variation / element.law.shear;
    const index_t *slots = slots_of(statics, element.cell);
    for (int i = 0; i < (dim + 1) * space->face_size; i++) {
        for (int c = 0; c < dim; c++) {
            statics->moments[(size_t)slots[i] * dim + c] = moments[i].c[c];
        }
    }

    for (int a = 0; a < dim; a++) {
        statics->loads[(size_t)index * dim + a][lane] =
            element.volume * (dim == 2 ? 2 : 6) * vec_dot(element.gradients[a + 1], load.mean);
        for (int c = 0; c < dim; c++) {
            statics->edges[((size_t)index * dim + c) * dim + a][lane] =
                element.corners[a + 1].c[c] - element.corners[0].c[c];
        }
    }
}

static void prepare_batch(struct statics *statics, index_t index)
{
    const struct space *space = &statics->solution->space;
    for (int lane = 0; lane < LANES; lane++) {
        prepare_cell(statics, index, lane);
    }
    struct batch batch = batch_at(statics, index);
    struct batch_material material;
    batch_materials(statics, index, &material);
    lanes blocks[4 * 171];
    batch_factor(&batch, &material, blocks);

    /* Into the order of the face's own nodes. */
    int dim = space->dim;
    int size = space->face_size * dim;
    int triangle = size * (size + 1) / 2;
    for (int lane = 0; lane < LANES; lane++) {
        const index_t *slots = slots_of(statics, lane_cell(statics, index, lane));
        for (int corner = 0; corner <= dim; corner++, slots += space->face_size) {
            size_t face = (size_t)slots[0] / 2 / space->face_size;
            float *block = &statics->face_blocks[(2 * face + slots[0] % 2) * triangle];
            const lanes *source = &blocks[corner * triangle];
            int place[3 * BASIS_FACE_MAX];
            for (int i = 0; i < space->face_size; i++) {
                for (int c = 0; c < dim; c++) {
                    place[i * dim + c] = (int)(slots[i] / 2 - face * space->face_size) * dim + c;
                }
            }
            for (int i = 0; i < size; i++) {
                for (int j = 0; j <= i; j++) {
                    int high = place[i] > place[j] ? place[i] : place[j];
                    block[high * (high + 1) / 2 + place[i] + place[j] - high] =
                        (float)(*source++)[lane];
                }
            }
        }
    }
}

/* On the far side of a pair this is the projection of the traction on that side's polynomials. */
static void add_contact_moments(struct statics *statics, const struct piece *piece)
{
    const struct solution *solution = statics->solution;
    const struct quadrature *rule = &solution->mortar.rule;
    int dim = solution->space.dim;
    int face_size = solution->space.face_size;
    for (int q = 0; q < rule->count; q++) {
        struct contact_point point;
        piece_point(&solution->pairing, piece, rule->points[q], &point);
        vec traction =
            mortar_traction(&solution->mortar, &solution->pairing, piece, &point, solution->forces);
        for (int k = 0; k < point.node_count; k++) {
            size_t slot =
                (size_t)(k < face_size ? piece->face : piece->other) * face_size + k % face_size;
            for (int c = 0; c < dim; c++) {
                statics->jumps[slot * dim + c] +=
                    rule->weights[q] * point.area * point.weights[k] * traction.c[c];
            }
        }
    }
}

static void measure_jumps(struct statics *statics)
{
    const struct solution *solution = statics->solution;
    const struct space *space = &solution->space;
    size_t dim = (size_t)space->dim;
#pragma omp parallel for schedule(static) if (is_parallel(statics))
    for (size_t slot = 0; slot < statics->slot_count; slot++) {
        for (size_t c = 0; c < dim; c++) {
            statics->jumps[slot * dim + c] =
                -statics->moments[2 * slot * dim + c] - statics->moments[(2 * slot + 1) * dim + c];
        }
    }
    for (index_t k = 0; k < space->outer_count; k++) {
        size_t first = (size_t)space->outer_faces[k] * space->face_size;
        for (size_t i = first * dim; i < (first + space->face_size) * dim; i++) {
            statics->jumps[i] += solution->loads.face_moments[i / dim].c[i % dim];
        }
    }
    for (index_t i = 0; i < solution->pairing.piece_count; i++) {
        add_contact_moments(statics, &solution->pairing.pieces[i]);
    }
}

bool statics_create(struct statics *statics, const struct solution *solution,
                    const vec *displacement, struct error *error)
{
    const struct space *space = &solution->space;
    struct split_sizes sizes = split_sizes(space->dim, space->degree);
    *statics = (struct statics){
        .solution = solution,
        .displacement = displacement,
        .sizes = sizes,
        .slot_count = (size_t)space->face_count * space->face_size,
        .batch_count = (space->mesh->cell_count + LANES - 1) / LANES,
    };
    size_t dim = (size_t)space->dim;
    size_t batches = (size_t)statics->batch_count;
    size_t block = space->face_size * dim;
    struct pool *pool = &statics->pool;
    POOL_ARRAY(pool, statics->cell_slots, (size_t)space->mesh->cell_count * sizes.moments / dim);
    POOL_ARRAY(pool, statics->jumps, statics->slot_count * dim);
    POOL_ARRAY(pool, statics->moments, 2 * statics->slot_count * dim);
    POOL_ARRAY(pool, statics->stiffness, 2 * (size_t)space->face_count);
    POOL_ARRAY(pool, statics->edges, batches * dim * dim);
    POOL_ARRAY(pool, statics->loads, batches * dim);
    POOL_ARRAY(pool, statics->curved, batches);
    POOL_ARRAY(pool, statics->unlifted, space->mesh->cell_count);
    POOL_ARRAY(pool, statics->factors, batches / SLAB + 1);
    for (size_t first = 0; !pool->failed && first < batches; first += SLAB) {
        size_t count = batches - first < SLAB ? batches - first : SLAB;
        statics->factors[first / SLAB] = pool_reserve(
            pool, count * (sizes.fields * (sizes.fields + 1) / 2), sizeof(float_lanes));
    }
    POOL_ARRAY(pool, statics->face_blocks, space->face_count * block * (block + 1));
    if (pool->failed || 2 * statics->slot_count > INT32_MAX ||
        !split_get(space->dim, space->degree)) {
        return error_no_memory(error);
    }
#pragma omp parallel for schedule(dynamic, 32) if (is_parallel(statics))
    for (index_t index = 0; index < statics->batch_count; index++) {
        prepare_batch(statics, index);
    }
    measure_jumps(statics);
    return true;
}

/* `shift` turns a sided slot into an index of the array: 1 for one by slot. */
HOT_LOOP_PART void gather(const struct statics *statics, int dim, index_t index,
                          const double *array, int shift, lanes *values)
{
    int count = (dim + 1) * statics->sizes.face_size;
    for (int lane = 0; lane < LANES; lane++) {
        const index_t *slots = slots_of(statics, lane_cell(statics, index, lane));
        for (int i = 0; i < count; i++) {
            const double *source = &array[(size_t)(slots[i] >> shift) * dim];
            for (int c = 0; c < dim; c++) {
                values[i * dim + c][lane] = source[c];
            }
        }
    }
}

/* Applies one of unbend.h's maps to each curved cell of a batch. */
static void map_curved(const struct statics *statics, index_t index, enum unbend_map map,
                       bool loaded, lanes *values)
{
    const struct space *space = &statics->solution->space;
    int dim = space->dim;
    int count = (dim + 1) * space->face_size;
    for (int lane = 0; statics->curved[index] && lane < LANES; lane++) {
        struct element element;
        element_get(space, lane_cell(statics, index, lane), &element);
        if (!element.curved) {
            continue;
        }
        vec slots[4 * BASIS_FACE_MAX] = {0};
        for (int i = 0; i < count * dim; i++) {
            slots[i / dim].c[i % dim] = values[i][lane];
        }
        unbend_apply(&element, map, loaded ? statics_load(statics, element.cell) : (vec){{0}},
                     slots);
        for (int i = 0; i < count * dim; i++) {
            values[i][lane] = slots[i / dim].c[i % dim];
        }
    }
}

HOT_LOOP_PART void respond_batch(struct statics *statics, int dim, index_t index,
                                 const double *displacements, bool loaded)
{
    lanes values[SPLIT_MOMENTS_MAX];
    int count = (dim + 1) * statics->sizes.face_size;
    if (displacements) {
        gather(statics, dim, index, displacements, 1, values);
        map_curved(statics, index, UNBEND_DISPLACEMENTS, false, values);
    }
    for (int i = 0; !displacements && i < count * dim; i++) {
        values[i] = (lanes){0};
    }
    struct batch batch = batch_at(statics, index);
    batch_respond(&batch, loaded ? &statics->loads[(size_t)index * dim] : NULL, values);
    map_curved(statics, index, REBEND_MOMENTS, loaded, values);
    for (int lane = 0; lane < LANES; lane++) {
        const index_t *slots = slots_of(statics, lane_cell(statics, index, lane));
        for (int i = 0; i < count; i++) {
            double *target = &statics->moments[(size_t)slots[i] * dim];
            for (int c = 0; c < dim; c++) {
                target[c] = values[i * dim + c][lane];
            }
        }
    }
}

void statics_respond(struct statics *statics, const double *displacements, bool loaded)
{
#pragma omp parallel for schedule(static) if (is_parallel(statics))
    for (index_t index = 0; index < statics->batch_count; index++) {
        if (statics->sizes.dim == 2) {
            respond_batch(statics, 2, index, displacements, loaded);
        } else {
            respond_batch(statics, 3, index, displacements, loaded);
        }
    }
}

tensor statics_tensor(int dim, const lanes *components, int lane)
{
    const lanes *c = components;
    if (dim == 2) {
        return (tensor){{c[0][lane], c[1][lane], 0, c[2][lane]}};
    }
    return (tensor){{c[0][lane], c[1][lane], c[2][lane], c[3][lane], c[4][lane], c[5][lane]}};
}

void statics_lift(const struct statics *statics,
                  void (*visit)(void *context, const struct statics_cell *cell), void *context)
{
    struct split_sizes sizes = statics->sizes;
    index_t cell_count = statics->solution->space.mesh->cell_count;
#pragma omp parallel for schedule(dynamic, 32) if (is_parallel(statics))
    for (index_t index = 0; index < statics->batch_count; index++) {
        lanes moments[SPLIT_MOMENTS_MAX];
        gather(statics, sizes.dim, index, statics->moments, 0, moments);
        map_curved(statics, index, UNBEND_MOMENTS, true, moments);
        struct batch batch = batch_at(statics, index);
        struct batch_material material;
        batch_materials(statics, index, &material);
        struct batch_lifting lifting;
        batch_lift(&batch, &material, &statics->loads[(size_t)index * sizes.dim], moments,
                   &lifting);
        struct statics_cell cell = {.lifting = &lifting};
        for (int lane = 0; lane < LANES && index * LANES + lane < cell_count; lane++) {
            cell.cell = index * LANES + lane;
            cell.lane = lane;
            cell.energy = lifting.energy[lane] + statics->unlifted[cell.cell];
            cell.imbalance = lifting.imbalance[lane];
            for (int i = 0; i < sizes.nodes; i++) {
                cell.projection[i] =
                    statics_tensor(sizes.dim, &lifting.projection[i * sizes.components], lane);
            }
            visit(context, &cell);
        }
    }
}
