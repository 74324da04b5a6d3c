#include "adapt/adaptation.h"

#include "adapt/refine.h"
#include "base/clock.h"

const struct adaptation_method *adaptation_find(const struct job *job)
{
    if (job->method.adaptation == JOB_ADAPTATION_UNIFORM) {
        return &adaptation_uniform;
    }
    if (job->method.marking != JOB_MARKING_SIZE_FIELD) {
        return &adaptation_marked;
    }
    return job->method.elements > 0 ? &adaptation_count : &adaptation_sized;
}

enum loop_stop adaptation_judge(struct adaptation *adaptation)
{
    return pace_record(adaptation->pace, adaptation->step);
}

bool adaptation_remeshes(const struct job *job)
{
    for (int i = 0; i < job->body_count; i++) {
        if (job->bodies[i].geometry.kind == JOB_MESH) {
            return false;
        }
    }
    return job->method.adaptation != JOB_ADAPTATION_BISECT;
}

/* Remeshing can fail on awkward geometry, and then bisection goes on from the last good mesh. */
bool adaptation_make_mesh(const struct adaptation *adaptation, const struct size_field *field,
                          struct mesh **mesh, struct error *error)
{
    bool remeshes = adaptation_remeshes(adaptation->job);
    if (remeshes && refine_remesh(adaptation->shape, field, mesh, error)) {
        return true;
    }
    if (remeshes && error->code != ERROR_MESHING_FAILED) {
        return false;
    }
    return refine_bisect(field, adaptation->job->limits.max_elements, mesh, error);
}

struct room adaptation_room(const struct adaptation *adaptation)
{
    return forecast_room(adaptation->forecast, clock_seconds());
}

enum loop_stop adaptation_limit(const struct adaptation *adaptation, double cell_count)
{
    struct room room = adaptation_room(adaptation);
    return cell_count > room.count ? room.cap : LOOP_RUNNING;
}
