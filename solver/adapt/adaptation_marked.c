/* Bisection of the cells whose error is over a threshold, which the marking sets: a fraction of the
 * largest error or an even share of the target (Kestranek, 2001, section 4.1), or so that the
 * marked cells hold a fraction of e^2 (Dorfler, 1996). */
#include <stdlib.h>

#include "adapt/adaptation.h"
#include "mesher/bisect/bisect.h"

/* A step may mark few cells, so gain is looked for only once the mesh has grown this much. */
static const double PATIENT_GROWTH = 3;

struct marks {
    const struct estimate *estimate;
    const struct peaks *peaks; /* once the target is met they do the marking; else NULL */
    double threshold;          /* a squared error */
    double fall; /* of a cell's squared error with one bisection, if the solution is smooth */
    int dim;
};

static enum loop_stop judge(struct adaptation *adaptation)
{
    const struct pace *pace = adaptation->pace;
    enum loop_stop stop = adaptation_judge(adaptation);
    if (adaptation->mark_error == 0 || pace->error < 0.97 * adaptation->mark_error) {
        adaptation->mark_error = pace->error;
        adaptation->mark_count = pace->count;
    }
    bool patient = pace->peak_steps == 0 && pace->count < PATIENT_GROWTH * adaptation->mark_count;
    return stop == LOOP_STAGNATION && patient ? LOOP_RUNNING : stop;
}

static int falling(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a < b) - (a > b);
}

/* `errors` are the cells' squared errors, in falling order. */
static double threshold(const struct job *job, const struct estimate *estimate,
                        const double *errors, index_t count)
{
    double fraction = job->method.fraction;
    if (job->method.marking == JOB_MARKING_FIXED_FRACTION) {
        return fraction * fraction * errors[0];
    }
    if (job->method.marking == JOB_MARKING_EQUIDISTRIBUTION) {
        return job->target_accuracy * job->target_accuracy * estimate->norm / count;
    }
    index_t last = 0;
    double sum = errors[0];
    while (last + 1 < count && sum < fraction * estimate_total(estimate)) {
        sum += errors[++last];
    }
    return errors[last];
}

static bool is_too_large_for_peaks(const struct peaks *peaks, index_t cell, int generation)
{
    const struct space *space = peaks->influence.space;
    double size = peaks->influence.cells[cell].size * pow(0.5, (double)generation / space->dim);
    bool too_large = false;
    for (int i = 0; i <= space->dim; i++) {
        too_large |= size > 1.1 * peaks->most_sizes[space_cell_nodes(space, cell)[i]];
    }
    return too_large;
}

/* Halves a cell again while its halves would still be marked, but at most to half its size. */
static bool is_marked(void *context, index_t ancestor, int generation, const vec *corners)
{
    (void)corners;
    const struct marks *marks = context;
    return generation < marks->dim &&
           (marks->peaks
                ? is_too_large_for_peaks(marks->peaks, ancestor, generation)
                : estimate_cell(marks->estimate, ancestor) * pow(marks->fall, generation) >=
                      marks->threshold);
}

static bool next_mesh(struct adaptation *adaptation, struct mesh **next, enum loop_stop *stop,
                      struct error *error)
{
    const struct job *job = adaptation->job;
    const struct mesh *mesh = adaptation->step->solution->space.mesh;
    struct marks marks = {
        .estimate = adaptation->step->estimate,
        .peaks = adaptation->step->error <= job->target_accuracy ? adaptation->step->peaks : NULL,
        .fall = pow(0.5, 1 + 2.0 * job->degree / job->dim),
        .dim = job->dim};
    struct pool scratch = {0};
    double *errors = NULL;
    if (!POOL_ARRAY(&scratch, errors, mesh->cell_count)) {
        return error_no_memory(error);
    }
    for (index_t cell = 0; cell < mesh->cell_count; cell++) {
        errors[cell] = estimate_cell(marks.estimate, cell);
    }
    qsort(errors, (size_t)mesh->cell_count, sizeof *errors, falling);
    marks.threshold = threshold(job, marks.estimate, errors, mesh->cell_count);
    pool_release(&scratch);

    /* Where time or memory is short, some of it is left for the cells that conformity adds. */
    struct room room = adaptation_room(adaptation);
    index_t most = (index_t)(room.count * (room.cap == LOOP_MAX_ELEMENTS ? 1 : 0.8));
    struct mesh *finer = NULL;
    if (!bisect_mesh(job, adaptation->shape, mesh, is_marked, &marks, most, &finer, error)) {
        return false;
    }
    *stop = finer->cell_count > room.count ? room.cap : LOOP_RUNNING;
    if (finer->cell_count == mesh->cell_count) {
        *stop = mesh->cell_count < most ? LOOP_STAGNATION : room.cap;
    }
    if (*stop == LOOP_RUNNING) {
        *next = finer;
    } else {
        mesh_destroy(finer);
    }
    return true;
}

const struct adaptation_method adaptation_marked = {judge, next_mesh};
