/* From a first mesh that was made coarse for fear of the time limit, to the one that the job asks
 * for or the finest that fits. Then the job's own method takes over. */
#include "adapt/adaptation.h"

/* A cost is not extrapolated further than this when a cheap step between would sharpen it. */
static const double FAR = 8;
static const double WORTHWHILE = 1.5;

/* The room has a margin, and a step that overruns costs only time; so a near fit is tried. */
static bool asked_mesh_fits(const struct adaptation *adaptation, struct room room)
{
    double count = fmin(adaptation->first.asked_count, adaptation->job->limits.max_elements);
    bool failed_before = adaptation->forecast->ceiling.cap != LOOP_MAX_ELEMENTS;
    return !failed_before && count <= 1.2 * room.count;
}

static enum loop_stop judge(struct adaptation *adaptation)
{
    const struct job *job = adaptation->job;
    const struct adaptation_method *own = adaptation_find(job);
    /* Each of these meshes replaces the last, whatever their errors. */
    *adaptation->pace = pace_start(job);
    adaptation->mark_error = 0;
    adaptation->mark_count = 0;
    enum loop_stop stop = own->judge(adaptation);
    bool adapts = job->target_accuracy > 0 || job->method.elements > 0;
    if (!first_mesh_stands_in(&adaptation->first) ||
        (adapts && !asked_mesh_fits(adaptation, adaptation_room(adaptation)))) {
        adaptation->method = own;
        return stop;
    }
    return adaptation->step->index + 1 >= job->limits.max_steps ? LOOP_MAX_STEPS : LOOP_RUNNING;
}

static bool next_mesh(struct adaptation *adaptation, struct mesh **next, enum loop_stop *stop,
                      struct error *error)
{
    const struct job *job = adaptation->job;
    double count = adaptation->pace->count;
    struct room room = adaptation_room(adaptation);
    if (asked_mesh_fits(adaptation, room)) {
        room = (struct room){job->limits.max_elements, LOOP_MAX_ELEMENTS};
    } else if (room.count < WORTHWHILE * count) {
        *stop = room.cap;
        return true;
    } else if (room.count > 2 * FAR * count && adaptation->step->index == 0 &&
               job->limits.max_steps > 2) {
        room.count /= FAR;
    }
    if (!first_mesh_make(&adaptation->first, job, adaptation->shape, room, next, error)) {
        return false;
    }
    if (first_mesh_stands_in(&adaptation->first) && (*next)->cell_count <= count) {
        mesh_destroy(*next);
        *next = NULL;
        *stop = room.cap;
    }
    return true;
}

const struct adaptation_method adaptation_approach = {judge, next_mesh};
