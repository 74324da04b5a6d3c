#include "render/raster.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "render/emit.h"

static size_t row_size(const struct raster *raster)
{
    return 1 + (size_t)3 * raster->width;
}

bool raster_create(struct pool *pool, int width, int height, struct raster *raster)
{
    *raster = (struct raster){.width = width, .height = height};
    if (!POOL_ARRAY(pool, raster->rows, row_size(raster) * height) ||
        !POOL_ARRAY(pool, raster->depth, width * height)) {
        return false;
    }
    for (int y = 0; y < height; y++) {
        memset(raster->rows + row_size(raster) * y + 1, 255, row_size(raster) - 1);
    }
    for (int i = 0; i < width * height; i++) {
        raster->depth[i] = -INFINITY;
    }
    return true;
}

/* Twice the signed area of a, b and (x, y). Swapping a and b changes exactly its sign, so no pixel
 * falls between two triangles. */
static double side(vec a, vec b, double x, double y)
{
    return (a.c[0] - x) * (b.c[1] - y) - (a.c[1] - y) * (b.c[0] - x);
}

struct triangle {
    const struct raster_piece *piece;
    double doubled_area;
    double heights[3];
    double edge_strength;
};

static void draw_pixel(struct raster *raster, const struct triangle *triangle, int x, int y)
{
    const vec *corners = triangle->piece->corners;
    double depth = 0;
    vec within = {{0}};
    for (int i = 0; i < 3; i++) {
        double weight = side(corners[(i + 1) % 3], corners[(i + 2) % 3], x + 0.5, y + 0.5) /
                        triangle->doubled_area;
        if (weight < 0) {
            return;
        }
        depth += weight * corners[i].c[2];
        within = vec_step(within, weight, triangle->piece->within[i]);
    }
    float *nearest = &raster->depth[y * raster->width + x];
    if (depth < *nearest) {
        return;
    }
    *nearest = (float)depth;
    double edge_distance = INFINITY;
    for (int i = 0; i < 3; i++) {
        edge_distance = fmin(edge_distance, within.c[i] * triangle->heights[i]);
    }
    double whiteness = triangle->edge_strength * fmax(0, 1 - edge_distance);
    uint8_t *pixel = raster->rows + row_size(raster) * y + 1 + 3 * x;
    for (int i = 0; i < 3; i++) {
        double value = triangle->piece->colour >> (16 - 8 * i) & 255;
        pixel[i] = (uint8_t)(value + whiteness * (255 - value));
    }
}

/* The first pixel whose centre is not before a coordinate. */
static int first_pixel(double coordinate, int size)
{
    return (int)fmin(size, fmax(0, ceil(coordinate - 0.5)));
}

void raster_draw(struct raster *raster, const struct raster_piece *piece)
{
    const vec *corners = piece->corners;
    const vec *whole = piece->whole;
    struct triangle triangle = {
        .piece = piece,
        .doubled_area = side(corners[0], corners[1], corners[2].c[0], corners[2].c[1]),
    };
    if (!isnormal(triangle.doubled_area)) {
        return;
    }
    struct box box = box_empty();
    double lowest = INFINITY;
    for (int i = 0; i < 3; i++) {
        vec edge = vec_sub(whole[(i + 1) % 3], whole[(i + 2) % 3]);
        edge.c[2] = 0;
        triangle.heights[i] =
            fabs(side(whole[0], whole[1], whole[2].c[0], whole[2].c[1])) / vec_norm(edge);
        lowest = fmin(lowest, triangle.heights[i]);
        box_include(&box, corners[i]);
    }
    triangle.edge_strength = 0.5 * fmin(1, fmax(0, (lowest - 3) / 12));
    int left = first_pixel(box.min.c[0], raster->width);
    int right = first_pixel(box.max.c[0], raster->width);
    int bottom = first_pixel(box.max.c[1], raster->height);
    for (int y = first_pixel(box.min.c[1], raster->height); y < bottom; y++) {
        for (int x = left; x < right; x++) {
            draw_pixel(raster, &triangle, x, y);
        }
    }
}

static void write_chunk(struct emit_base64 *out, const char *type, const void *data, size_t size)
{
    uint32_t length = htonl(size);
    uint32_t checksum = htonl(crc32_z(crc32_z(0, (const Bytef *)type, 4), data, size));
    emit_base64(out, &length, sizeof length);
    emit_base64(out, type, 4);
    emit_base64(out, data, size);
    emit_base64(out, &checksum, sizeof checksum);
}

bool raster_write(const struct raster *raster, FILE *stream)
{
    uLong size = row_size(raster) * raster->height;
    uLong packed_size = compressBound(size);
    Bytef *packed = malloc(packed_size);
    bool ok = packed && compress2(packed, &packed_size, raster->rows, size, 4) == Z_OK;
    if (ok) {
        uint32_t dimensions[2] = {htonl(raster->width), htonl(raster->height)};
        uint8_t header[13] = {[8] = 8, [9] = 2}; /* eight bits each of red, green and blue */
        memcpy(header, dimensions, sizeof dimensions);
        struct emit_base64 out = {.stream = stream};
        emit_base64(&out, "\x89PNG\r\n\x1A\n", 8);
        write_chunk(&out, "IHDR", header, sizeof header);
        write_chunk(&out, "IDAT", packed, packed_size);
        write_chunk(&out, "IEND", "", 0);
        emit_base64_end(&out);
    }
    free(packed);
    return ok;
}
