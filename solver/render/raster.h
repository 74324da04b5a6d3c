/* Draws triangles into pixels, for pictures that have hidden surfaces or too many triangles to
 * list. */
#ifndef ABUT_RENDER_RASTER_H
#define ABUT_RENDER_RASTER_H

#include <stdio.h>

#include "base/pool.h"
#include "base/vec.h"

struct raster {
    int width;
    int height;
    uint8_t *rows; /* as in PNG: a zero byte, then red, green and blue for each pixel */
    float *depth;
};

/* White. The arrays belong to the pool. Fails only for want of memory. */
bool raster_create(struct pool *pool, int width, int height, struct raster *raster);

/* Corners are x and y in pixels from the top left, and a z that grows toward the viewer. The colour
 * is 0xRRGGBB. Edges are drawn lighter, unless they would hide a small triangle. */
void raster_triangle(struct raster *raster, const vec corners[3], uint32_t colour);

/* Writes the picture as a PNG in base64. Fails only for want of memory. */
bool raster_write(const struct raster *raster, FILE *stream);

#endif
