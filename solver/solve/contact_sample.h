/* What the solver found under one multiplier. */
#ifndef ABUT_SOLVE_CONTACT_SAMPLE_H
#define ABUT_SOLVE_CONTACT_SAMPLE_H

#include "solve/solution.h"

/* Mean values. Vectors refer to the first side in `between`. */
struct contact_sample {
    double pressure;
    double gap;
    vec shear;
    vec slip;
};

/* By the solver's own forces, which say best what is open, stuck and slipping. */
struct contact_sample contact_sample_at(const struct solution *solution, index_t index);

#endif
