/* The error in the constitutive relation, with the admissible stress of least energy. */
#include "estimate/estimators.h"
#include "estimate/statics.h"

/* Forces out of balance by more than this, squared and relative, are not round-off. */
static const double BALANCED = 1e-16;

struct collector {
    const struct space *space;
    const struct split *split;
    struct estimate *estimate;
    double *cross; /* each cell's product of the correction with stress(u) */
    double *imbalance;
};

static void collect(void *context, const struct statics_cell *cell)
{
    const struct collector *collector = context;
    const struct space *space = collector->space;
    struct element element;
    element_get(space, cell->cell, &element);
    tensor *stress = &collector->estimate->cell_stress[(size_t)cell->cell * space->cell_size];
    double cross = 0;
    for (int i = 0; i < space->cell_size; i++) {
        tensor weighted = {{0}};
        for (int j = 0; j < space->cell_size; j++) {
            weighted = tensor_step(weighted, collector->split->mass[i][j], stress[j]);
        }
        cross += law_energy(&element.law, weighted, cell->projection[i]);
    }
    for (int i = 0; i < space->cell_size; i++) {
        stress[i] = tensor_step(stress[i], 1, cell->projection[i]);
    }
    collector->estimate->cell_bulk[cell->cell] = fmax(cell->energy, 0);
    collector->cross[cell->cell] = cross * element.volume;
    collector->imbalance[cell->cell] = cell->imbalance;
}

static bool measure(struct statics *statics, struct estimate *estimate, struct error *error)
{
    const struct space *space = &statics->solution->space;
    struct collector collector = {
        .space = space, .split = split_get(space->dim, space->degree), .estimate = estimate};
    if (!POOL_ARRAY(&statics->pool, collector.cross, space->mesh->cell_count) ||
        !POOL_ARRAY(&statics->pool, collector.imbalance, space->mesh->cell_count)) {
        return error_no_memory(error);
    }
    statics_lift(statics, collect, &collector);
    double imbalance = 0;
    for (index_t cell = 0; cell < space->mesh->cell_count; cell++) {
        estimate->norm += estimate->cell_bulk[cell] + 4 * collector.cross[cell];
        imbalance += collector.imbalance[cell];
    }
    if (!(imbalance <= BALANCED * (estimate->norm + 1e-4 * estimate->scale))) {
        estimate->caveats |= 1U << CAVEAT_NOT_EQUILIBRATED;
    }
    return true;
}

bool estimator_cre(const struct solution *solution, struct estimate *estimate, struct error *error)
{
    struct statics statics;
    bool ok = statics_create(&statics, solution, estimate->displacement, error);
    watch_stage(estimate->watch, 0.75);
    ok = ok && (statics_relax(&statics, 1e-20 * estimate->scale) >= 0 || error_no_memory(error));
    watch_stage(estimate->watch, 0.85);
    ok = ok && statics_equilibrate(&statics, error);
    watch_stage(estimate->watch, 1);
    ok = ok && measure(&statics, estimate, error);
    pool_release(&statics.pool);
    return ok;
}

/* The construction of Coorevits, Hild and Pelle (2000), section 5.3.1: as admissible, but with the
 * tractions nearest the finite element's instead of those of least energy. */
bool estimator_cre_classic(const struct solution *solution, struct estimate *estimate,
                           struct error *error)
{
    struct statics statics;
    bool ok = statics_create(&statics, solution, estimate->displacement, error);
    if (ok) {
        statics_balance(&statics);
        ok = statics_equilibrate(&statics, error) && measure(&statics, estimate, error);
    }
    pool_release(&statics.pool);
    return ok;
}
