/* The curves of quadratic cells. A triangle is its corners, then the middles of 01, 12 and 20. */
#ifndef ABUT_RENDER_SIDES_H
#define ABUT_RENDER_SIDES_H

#include "base/vec.h"

/* An edge's middle less the middle of its chord. */
static inline vec side_bend(vec start, vec end, vec middle)
{
    return vec_step(middle, -0.5, vec_add(start, end));
}

static inline double side_greatest_bend(const vec triangle[6])
{
    double square = 0;
    for (int i = 0; i < 3; i++) {
        vec bend = side_bend(triangle[i], triangle[(i + 1) % 3], triangle[3 + i]);
        square = fmax(square, vec_dot(bend, bend));
    }
    return sqrt(square);
}

/* At barycentric coordinates. */
static inline vec side_triangle_point(const vec triangle[6], vec at)
{
    vec point = {{0}};
    for (int i = 0; i < 3; i++) {
        point = vec_step(point, at.c[i] * (2 * at.c[i] - 1), triangle[i]);
        point = vec_step(point, 4 * at.c[i] * at.c[(i + 1) % 3], triangle[3 + i]);
    }
    return point;
}

/* From an edge's start to its middle, by Gauss's rule of three points. */
static inline double side_half_length(vec start, vec end, vec middle)
{
    vec chord = vec_sub(end, start);
    vec bend = side_bend(start, end, middle);
    double length = 0;
    for (int i = -1; i <= 1; i++) {
        double speed = vec_norm(vec_step(chord, 2 + 2 * i * sqrt(0.6), bend));
        length += speed * (i == 0 ? 8 : 5) / 36;
    }
    return length;
}

#endif
