#include "solve/contact_sample.h"

struct contact_sample contact_sample_at(const struct solution *solution, index_t index)
{
    const struct multiplier *multiplier = &solution->mortar.multipliers[index];
    struct contact_sample sample = {0};
    int unknown = multiplier->first;
    if (multiplier->has_pressure) {
        sample.pressure = solution->solved_forces[unknown] / multiplier->mass;
        sample.gap = solution->gaps[unknown++];
    }
    for (int i = 0; i < multiplier->tangent_count; i++, unknown++) {
        vec tangent = vec_scale(pairing_sign(&solution->pairing, multiplier->contact),
                                multiplier->axes[1 + i]);
        sample.shear =
            vec_step(sample.shear, solution->solved_forces[unknown] / multiplier->mass, tangent);
        sample.slip = vec_step(sample.slip, solution->gaps[unknown], tangent);
    }
    return sample;
}
