/* The error map's logarithmic colour scale, and its legend in SVG. */
#ifndef ABUT_RENDER_LEGEND_H
#define ABUT_RENDER_LEGEND_H

#include <stdio.h>

#include "base/vec.h"

enum {
    LEGEND_LEVELS = 48,
    LEGEND_WIDTH = 130,
};

struct legend {
    double low;
    double high;
};

/* Ends at the largest error, and spans one to three decades. */
struct legend legend_fit(const double *errors, index_t count);

/* In [0, LEGEND_LEVELS). */
int legend_level(struct legend legend, double error);

/* 0xRRGGBB; brightness is 1 for the colour in the legend. */
uint32_t legend_colour(int level, double brightness);

void legend_write(FILE *stream, struct legend legend, int left, int top, int height);

#endif
