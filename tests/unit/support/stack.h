/* A random job for the tests of the bound: one unit block on another, on a floor, with jittered
 * meshes, linear loads and temperatures, gaps and given friction limits. Every condition of the
 * bound holds. */
#ifndef ABUT_TESTS_SUPPORT_STACK_H
#define ABUT_TESTS_SUPPORT_STACK_H

#include "estimate/estimate.h"

struct stack {
    struct job *job;
    struct shape *shape;
    struct mesh *mesh;
    struct solution solution;
    struct estimate estimate;
};

/* The lower block's left side is moved. With an odd seed the upper block floats; else its top is
 * moved too. */
void stack_solve(struct stack *stack, int dim, int degree, uint64_t seed);

void stack_release(struct stack *stack);

#endif
