#include "solve/warm_start.h"

bool warm_start_store(struct warm_start *start, const struct solution *solution,
                      struct error *error)
{
    const struct mortar *mortar = &solution->mortar;
    int contact_count = solution->space.job->contact_count;

    *start = (struct warm_start){0};
    POOL_ARRAY(&start->pool, start->trees, contact_count);

    POOL_ARRAY(&start->pool, start->samples, mortar->multiplier_count);

    index_t i = 0;
    for (int contact = 0; contact < contact_count && !start->pool.failed; contact++) {
        boxtree_items points = {0};
        for (; i < mortar->multiplier_count && mortar->multipliers[i].contact == contact; i++) {
            if (multiplier_size(&mortar->multipliers[i]) > 0) {
                vec point = solution->space.points[mortar->multipliers[i].node];
                LIST_ADD(&start->pool, points, ((struct boxtree_item){{point, point}, i}));
                start->samples[i] = contact_sample_at(solution, i);
            }
        }
        boxtree_build(&start->trees[contact], &start->pool, &points);
    }
    return !start->pool.failed || error_no_memory(error);
}

void warm_start_recall(const struct warm_start *start, const struct solution *solution,
                       double *hint)
{
    for (index_t i = 0; i < solution->mortar.multiplier_count; i++) {
        const struct multiplier *multiplier = &solution->mortar.multipliers[i];
        index_t nearest =
            boxtree_nearest(&start->trees[multiplier->contact],
                            solution->space.points[multiplier->node], INFINITY, NULL, NULL);
        if (nearest < 0) {
            continue;
        }
        struct contact_sample sample = start->samples[nearest];
        double ratio = multiplier_ratio(multiplier);
        int unknown = multiplier->first;
        if (multiplier->has_pressure) {
            hint[unknown++] = multiplier->mass * sample.pressure - ratio * sample.gap;
        }
        vec trial = vec_step(vec_scale(multiplier->mass, sample.shear), -ratio, sample.slip);
        for (int k = 0; k < multiplier->tangent_count; k++) {
            hint[unknown++] = pairing_sign(&solution->pairing, multiplier->contact) *
                              vec_dot(trial, multiplier->axes[1 + k]);
        }
    }
}
