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

/* A flat piece of a triangle, or all of it. Points are x and y in pixels from the top left, and a z
 * that grows toward the viewer. */
struct raster_piece {
    const vec *whole; /* the triangle's corners */
    vec corners[3];
    vec within[3];   /* their barycentric coordinates in the triangle */
    uint32_t colour; /* 0xRRGGBB */
};

/* The triangle's edges are drawn lighter, unless they would hide it. */
void raster_draw(struct raster *raster, const struct raster_piece *piece);

/* Writes the picture as a PNG in base64. Fails only for want of memory. */
bool raster_write(const struct raster *raster, FILE *stream);

#endif
