/* Every cell is bisected dim times, which halves its size. */
#include "adapt/adaptation.h"
#include "mesher/bisect/bisect.h"

static bool is_too_large(void *context, index_t ancestor, int generation, const vec *corners)
{
    (void)ancestor;
    (void)corners;
    return generation < ((const struct adaptation *)context)->job->dim;
}

static bool next_mesh(struct adaptation *adaptation, struct mesh **next, enum loop_stop *stop,
                      struct error *error)
{
    const struct job *job = adaptation->job;
    const struct mesh *mesh = adaptation->step->solution->space.mesh;
    *stop = adaptation_limit(adaptation, ldexp(mesh->cell_count, job->dim));
    if (*stop != LOOP_RUNNING) {
        return true;
    }
    struct mesh *finer = NULL;
    if (!bisect_mesh(job, adaptation->shape, mesh, is_too_large, adaptation, INT32_MAX, &finer,
                     error)) {
        return false;
    }
    *stop = adaptation_limit(adaptation, finer->cell_count);
    if (*stop == LOOP_RUNNING) {
        *next = finer;
    } else {
        mesh_destroy(finer);
    }
    return true;
}

const struct adaptation_method adaptation_uniform = {adaptation_judge, next_mesh};
