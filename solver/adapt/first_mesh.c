#include "adapt/first_mesh.h"

#include "mesher/mesher.h"

/* Under a limit this high, a size that would pass it twice over is taken for a slip in the units.
 */
static const double HIGH_LIMIT = 1e6;

enum {
    ATTEMPTS = 4
};

bool first_mesh(const struct job *job, struct shape *shape, struct mesh **mesh, bool *coarsened,
                struct error *error)
{
    double limit = job->limits.max_elements;
    double count = 0;
    for (int body = 0; body < job->body_count; body++) {
        double cells = mesher_first_count(shape, body);
        if (limit >= HIGH_LIMIT && cells > 2 * limit) {
            return error_fail(
                error, ERROR_INVALID_JOB,
                "body \"%s\": a mesh size of %g would give about %.2g elements; check its "
                "units, or raise limits.max_elements",
                job->bodies[body].name, job->bodies[body].mesh_size, cells);
        }
        count += cells;
    }
    bool generated = count > 0;
    *mesh = NULL;
    *coarsened = false;
    for (int attempt = 0; attempt < ATTEMPTS && (!*mesh || (generated && count > limit));
         attempt++) {
        if (count > limit) {
            mesher_coarsen_first(shape, pow(count / (0.85 * limit), 1.0 / job->dim));
            *coarsened = true;
        }
        mesh_destroy(*mesh);
        if (!mesher_make(shape, NULL, NULL, mesh, error)) {
            return false;
        }
        count = (*mesh)->cell_count;
    }
    return true;
}
