/* The compliance W = B K^-1 B^T of the mortar unknowns, as an operator.
 *
 * While that is cheaper, W is formed, from factors whose contact unknowns come last. Otherwise it
 * is implicit: the factors are ordered freely, and a product with W is a pair of triangular solves.
 * Its entries are then estimated, as the covariances of random vectors B L^-T noise. */
#ifndef ABUT_SOLVE_COMPLIANCE_H
#define ABUT_SOLVE_COMPLIANCE_H

#include "contact/mortar.h"
#include "fem/factor.h"

enum compliance_form {
    COMPLIANCE_CHEAPER, /* whichever is */
    COMPLIANCE_FORMED,
    COMPLIANCE_IMPLICIT
};

enum {
    COMPLIANCE_SAMPLES = 768
};

struct compliance {
    int size;
    double *matrix; /* size x size, symmetric, positive semi-definite; NULL if implicit */

    const struct factor *factor;
    struct compliance_part *parts;
    float *samples; /* COMPLIANCE_SAMPLES for each unknown */
};

/* Settles the form, and marks the axes that factor_plan must put last for it. False when out of
 * memory. */
bool compliance_plan(const struct mortar *mortar, const struct space *space,
                     const struct supports *supports, enum compliance_form *form,
                     unsigned char *trailing);

/* The most memory that W, and making it, will take. */
double compliance_bytes(const struct mortar *mortar, const struct factor *factor,
                        enum compliance_form form);

/* W lives in the pool, and borrows the factor. */
bool compliance_create(struct compliance *compliance, struct pool *pool,
                       const struct mortar *mortar, const struct factor *factor,
                       enum compliance_form form, struct watch *watch, struct error *error);

/* Adds W forces. One thread at a time may call it. */
void compliance_apply(const struct compliance *compliance, const double *forces, double *gaps);

/* Sets the lower triangle of W among some unknowns: exactly if W is formed, else to a positive
 * semi-definite estimate. `work` holds COMPLIANCE_SAMPLES numbers for each. */
void compliance_block(const struct compliance *compliance, const int *unknowns, int count,
                      double *block, double *work);

#endif
