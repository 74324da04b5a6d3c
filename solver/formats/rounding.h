/* How far a file's rounding may have moved its nodes, judged from the digits of its coordinates. */
#ifndef ABUT_FORMATS_ROUNDING_H
#define ABUT_FORMATS_ROUNDING_H

#include <stdbool.h>

#include "base/vec.h"

/* What the coordinates so far have needed. Zero it before use. */
struct rounding_tally {
    int digits;     /* significant */
    int decimals;   /* places after the point */
    bool is_double; /* some coordinate is no single-precision number */
    double largest;
    double largest_moved; /* among nodes that were placed elsewhere than written */
};

/* A coordinate is right to that many significant digits, and never to better than `least`. */
struct rounding {
    int digits;
    double least;
};

void rounding_note(struct rounding_tally *tally, vec written, vec placed);

struct rounding rounding_judge(const struct rounding_tally *tally);

/* The most by which a node may be off along a unit vector. */
double rounding_along(struct rounding rounding, vec node, vec direction);

#endif
