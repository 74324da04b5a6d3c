#include "adapt/first_mesh.h"

#include <stdio.h>

#include "mesher/mesher.h"

/* Under a limit this high, a size that would pass it twice over is taken for a slip in the units.
 */
static const double HIGH_LIMIT = 1e6;

/* About the cells that a step gets through in a second, by dimension and degree. They only decide
 * whether to measure the true rate first. */
static const double USUAL_RATE[4][3] = {[2] = {0, 30000, 15000}, [3] = {0, 10000, 1000}};
/* A mesh of this many cells a body is as coarse as is of use. */
static const double FEW_CELLS = 700;

enum {
    ATTEMPTS = 4
};

bool first_mesh_plan(struct first_mesh *first, const struct job *job, const struct shape *shape,
                     struct error *error)
{
    double limit = job->limits.max_elements;
    *first = (struct first_mesh){0};
    for (int body = 0; body < job->body_count; body++) {
        double cells = mesher_first_count(shape, body);
        if (limit >= HIGH_LIMIT && cells > 2 * limit) {
            return error_fail(
                error, ERROR_INVALID_JOB,
                "body \"%s\": a mesh size of %g would give about %.2g elements; check its "
                "units, or raise limits.max_elements",
                job->bodies[body].name, job->bodies[body].mesh_size, cells);
        }
        first->asked_count += cells;
    }
    return true;
}

struct room first_mesh_room(const struct first_mesh *first, const struct job *job, double seconds)
{
    double count = fmin(first->asked_count, job->limits.max_elements);
    double usual = USUAL_RATE[job->dim][job->degree] * seconds;
    double few = FEW_CELLS * job->body_count;
    if (count < fmax(0.3 * usual, 4 * few) || job->limits.max_steps < 2) {
        return (struct room){job->limits.max_elements, LOOP_MAX_ELEMENTS};
    }
    return (struct room){fmax(fmin(count / 8, 0.05 * usual), few), LOOP_MAX_SECONDS};
}

static bool explain_excess(struct first_mesh *first, const struct job *job,
                           const struct shape *shape, const struct mesh *mesh, struct error *error)
{
    char causes[CROWDING_TEXT_MAX];
    if (!crowding_describe(shape, mesh, causes)) {
        return error_no_memory(error);
    }
    (void)snprintf(first->excess, sizeof first->excess,
                   "The geometry needs about %d elements, more than the %d of limits.max_elements, "
                   "and was solved with them. They crowd at %s. Raise the limit, or leave out "
                   "small features that carry no load.",
                   mesh->cell_count, job->limits.max_elements, causes);
    return true;
}

bool first_mesh_make(struct first_mesh *first, const struct job *job, struct shape *shape,
                     struct room room, struct mesh **mesh, struct error *error)
{
    bool generated = first->asked_count > 0;
    double count = first->asked_count;
    double coarsening = 1;
    *mesh = NULL;
    first->coarsened_by = LOOP_RUNNING;
    first->excess[0] = '\0';
    for (int attempt = 0; attempt < ATTEMPTS && (!*mesh || (generated && count > room.count));
         attempt++) {
        if (count > room.count) {
            coarsening *= pow(count / (0.85 * room.count), 1.0 / job->dim);
            first->coarsened_by = room.cap;
        }
        mesher_coarsen_first(shape, coarsening);
        struct mesh *coarser = NULL;
        bool ok = mesher_make(shape, NULL, NULL, &coarser, error);
        /* Once the geometry sets the count, larger sizes only spoil the cells' shapes. */
        if (ok && *mesh && count > 1.2 * room.count && coarser->cell_count > 0.97 * count) {
            mesh_destroy(coarser);
            break;
        }
        mesh_destroy(*mesh);
        *mesh = coarser;
        if (!ok) {
            return false;
        }
        count = coarser->cell_count;
    }
    return !generated || count <= job->limits.max_elements ||
           explain_excess(first, job, shape, *mesh, error);
}
