/* Bank and Weiser's estimator for degree 1 (Kestranek, 2001, section 4.2): each cell answers its
 * share of the jumps in traction with quadratic bubbles. */
#include "estimate/estimators.h"
#include "estimate/papers/neumann.h"
#include "estimate/papers/traction.h"

static void share_jumps(struct statics *statics, index_t face)
{
    const struct space *space = &statics->solution->space;
    const struct face_side *sides = space->face_sides[face];
    double share = traction_share(space, sides[0].cell, sides[1].cell);
    size_t dim = (size_t)space->dim;
    for (int node = 0; node < space->face_size; node++) {
        size_t slot = (size_t)face * space->face_size + node;
        vec jump = {{0}};
        for (size_t c = 0; c < dim; c++) {
            jump.c[c] = statics->jumps[slot * dim + c];
        }
        jump = traction_unsupported(&statics->solution->supports, face, node, jump);
        for (size_t c = 0; c < dim; c++) {
            statics->moments[2 * slot * dim + c] = share * jump.c[c];
            statics->moments[(2 * slot + 1) * dim + c] = (1 - share) * jump.c[c];
        }
    }
}

bool estimator_bubble(const struct solution *solution, struct estimate *estimate,
                      struct error *error)
{
    struct statics statics;
    bool ok = statics_create(&statics, solution, estimate->displacement, error);
    for (index_t face = 0; ok && face < solution->space.face_count; face++) {
        share_jumps(&statics, face);
    }
    ok = ok && neumann_solve(&statics, NEUMANN_BUBBLES, estimate->cell_bulk, error);
    pool_release(&statics.pool);
    return ok;
}
