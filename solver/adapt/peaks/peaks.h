/* The largest stress of each body and pressure of each contact, how well each is known, and the
 * sizes that would make it known well enough. The error in energy is a mean, in which a small
 * contact or a small hole can hide. */
#ifndef ABUT_ADAPT_PEAKS_PEAKS_H
#define ABUT_ADAPT_PEAKS_PEAKS_H

#include "adapt/peaks/influence.h"
#include "adapt/peaks/singular.h"

struct peak {
    struct reading reading;
    double error; /* the estimated plus or minus; none if it is singular */
    bool singular;
    vec source;       /* the singular place, or the reading's */
    bool coarse_zone; /* a contact has a loaded zone that is unresolved */
    bool resolved;    /* it is singular, negligible, or known as well as the job asks */
};

struct peaks {
    struct singularities singularities;
    struct influence influence;
    tensor *stresses; /* by node, as reported */
    int count;
    struct peak *of; /* each body's von Mises stress, then each contact's pressure */
    bool resolved;   /* all are */
    /* By vertex, the largest sizes for the next mesh. They keep the zones that have been found, and
     * if the job resolves peaks, lead to that. */
    double *most_sizes;
};

/* Everything lives in the pool. False when out of memory. */
bool peaks_find(struct peaks *peaks, struct pool *pool, const struct solution *solution,
                const struct estimate *estimate);

/* Is the point as near to a singular vertex of its cell as the mesh can tell? */
bool peaks_on_singularity(const struct peaks *peaks, index_t cell, vec point);

/* The relative error that a job asks of its peaks; with no target, the most that passes unremarked.
 */
double peaks_tolerance(const struct job *job);

#endif
