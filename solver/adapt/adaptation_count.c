/* The least error with at most a given number of elements. The optimal sizes have the same shape as
 * for a given accuracy; only their level differs (Buscaglia and others, 2001, section 4.1). */
#include "adapt/adaptation.h"

/* The mesher does not hit a count; this share of it is near enough. */
static const double NEAR_ENOUGH = 0.95;
/* A relative error under this is round-off, which says nothing of where elements should go. */
static const double EXACT = 1e-7;
/* A mesh that a limit cuts short is made only if it is this much larger than the last. */
static const double WORTHWHILE = 1.4;

enum {
    MESH_ATTEMPTS = 8,
    FULL_MESHES_MAX = 4
};

/* mark_error is the least error of a mesh within the count. Any such mesh beats a larger one. */
static enum loop_stop judge(struct adaptation *adaptation)
{
    const struct job *job = adaptation->job;
    struct loop_step *step = adaptation->step;
    bool met = adaptation_judge(adaptation) == LOOP_TARGET;
    bool within = adaptation->pace->count <= job->method.elements;
    double before = adaptation->mark_count > 0 ? adaptation->mark_error : INFINITY;
    step->best = within ? step->error < before : adaptation->mark_count == 0;
    if (within && step->best) {
        adaptation->mark_error = step->error;
        adaptation->mark_count = adaptation->pace->count;
    }
    bool remeshes = adaptation_remeshes(job);
    bool stuck = step->error < EXACT || (!within && !remeshes) ||
                 adaptation->full_meshes == (remeshes ? FULL_MESHES_MAX : 1);
    if (met && (within || stuck)) {
        return LOOP_TARGET;
    }
    if (stuck || (adaptation->full_meshes > 1 && within && step->error > 0.97 * before)) {
        return step->error < EXACT ? LOOP_STAGNATION : LOOP_MAX_ELEMENTS;
    }
    return step->index + 1 >= job->limits.max_steps ? LOOP_MAX_STEPS : LOOP_RUNNING;
}

static bool plan_mesh(const struct adaptation *adaptation, double count, struct mesh **mesh,
                      struct error *error)
{
    const struct job *job = adaptation->job;
    const struct loop_step *step = adaptation->step;
    /* An error well beyond reach, so that the count decides. */
    double reach = pow(adaptation->pace->count / count, (double)job->degree / job->dim);
    struct size_field_goal goal = {
        .error = 0.05 * reach * step->error, .count = count, .coarsen = adaptation_remeshes(job)};
    struct size_field field;
    bool ok = size_field_plan(&field, step->solution, step->estimate, step->peaks, goal, error) &&
              adaptation_make_mesh(adaptation, &field, mesh, error);
    pool_release(&field.pool);
    return ok;
}

/* The most cells that are within the count, or failing that the fewest. */
static bool is_nearer(index_t cells, index_t rival, index_t wanted)
{
    return rival <= wanted ? cells <= wanted && cells > rival : cells < rival;
}

/* Plans again with a corrected count, within a shrinking bracket, until a mesh fits. */
static bool fit_count(const struct adaptation *adaptation, struct mesh **nearest,
                      struct error *error)
{
    index_t wanted = adaptation->job->method.elements;
    double aim = 0.5 * (1 + NEAR_ENOUGH) * wanted;
    double count = aim;
    double low = 0;
    double high = INFINITY;
    for (int attempt = 0; attempt < MESH_ATTEMPTS; attempt++) {
        struct mesh *mesh = NULL;
        if (!plan_mesh(adaptation, count, &mesh, error)) {
            mesh_destroy(*nearest);
            *nearest = NULL;
            return false;
        }
        index_t cells = mesh->cell_count;
        if (!*nearest || is_nearer(cells, (*nearest)->cell_count, wanted)) {
            mesh_destroy(*nearest);
            *nearest = mesh;
        } else {
            mesh_destroy(mesh);
        }
        if (cells <= wanted && cells >= NEAR_ENOUGH * wanted) {
            break;
        }
        *(cells > wanted ? &high : &low) = count;
        count *= aim / cells;
        count = count > low && count < high ? count : 0.5 * (low + high);
    }
    return true;
}

static bool next_mesh(struct adaptation *adaptation, struct mesh **next, enum loop_stop *stop,
                      struct error *error)
{
    const struct job *job = adaptation->job;
    /* Equal strides, none more than halving the sizes. Bisection cannot undo a misplaced element,
     * and takes shorter ones. */
    double growth = job->method.elements / adaptation->pace->count;
    double longest = adaptation_remeshes(job) ? ldexp(1, job->dim) : job->dim;
    double strides = ceil(log(growth) / log(longest));
    double count =
        strides > 1 ? adaptation->pace->count * pow(growth, 1 / strides) : job->method.elements;
    struct room room = adaptation_room(adaptation);
    if (count > room.count) {
        if (room.cap != LOOP_MAX_ELEMENTS && room.count > WORTHWHILE * adaptation->pace->count) {
            return plan_mesh(adaptation, 0.9 * room.count, next, error);
        }
        *stop = room.cap;
        return true;
    }
    if (strides > 1) {
        if (!plan_mesh(adaptation, count, next, error)) {
            return false;
        }
        if ((*next)->cell_count <= job->method.elements &&
            (*next)->cell_count > adaptation->pace->count) {
            return true;
        }
        mesh_destroy(*next);
        *next = NULL;
    }
    adaptation->full_meshes++;
    return fit_count(adaptation, next, error);
}

const struct adaptation_method adaptation_count = {judge, next_mesh};
