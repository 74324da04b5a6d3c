/* Points and vectors. They always have three components; z is 0 in 2D. */
#ifndef ABUT_BASE_VEC_H
#define ABUT_BASE_VEC_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* Numbers a node, cell, face or unknown. -1 is "none". */
typedef int32_t index_t;

typedef struct {
    double c[3];
} vec;

static inline vec vec_add(vec a, vec b)
{
    return (vec){{a.c[0] + b.c[0], a.c[1] + b.c[1], a.c[2] + b.c[2]}};
}

static inline vec vec_sub(vec a, vec b)
{
    return (vec){{a.c[0] - b.c[0], a.c[1] - b.c[1], a.c[2] - b.c[2]}};
}

static inline vec vec_scale(double s, vec a)
{
    return (vec){{s * a.c[0], s * a.c[1], s * a.c[2]}};
}

/* a + s b */
static inline vec vec_step(vec a, double s, vec b)
{
    return vec_add(a, vec_scale(s, b));
}

static inline double vec_dot(vec a, vec b)
{
    return a.c[0] * b.c[0] + a.c[1] * b.c[1] + a.c[2] * b.c[2];
}

static inline vec vec_cross(vec a, vec b)
{
    return (vec){{a.c[1] * b.c[2] - a.c[2] * b.c[1], a.c[2] * b.c[0] - a.c[0] * b.c[2],
                  a.c[0] * b.c[1] - a.c[1] * b.c[0]}};
}

static inline double vec_norm(vec a)
{
    return sqrt(vec_dot(a, a));
}

static inline bool vec_is_zero(vec a)
{
    return a.c[0] == 0 && a.c[1] == 0 && a.c[2] == 0;
}

static inline double vec_distance(vec a, vec b)
{
    return vec_norm(vec_sub(a, b));
}

/* The zero vector stays zero. */
static inline vec vec_unit(vec a)
{
    double length = vec_norm(a);
    return length > 0 ? vec_scale(1 / length, a) : a;
}

/* a less its part along a unit vector. */
static inline vec vec_reject(vec a, vec unit)
{
    return vec_step(a, -vec_dot(a, unit), unit);
}

static inline vec vec_axis(int axis)
{
    return (vec){{axis == 0, axis == 1, axis == 2}};
}

/* An axis-aligned box. */
struct box {
    vec min;
    vec max;
};

static inline struct box box_empty(void)
{
    return (struct box){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
}

static inline void box_include(struct box *box, vec point)
{
    for (int i = 0; i < 3; i++) {
        box->min.c[i] = point.c[i] < box->min.c[i] ? point.c[i] : box->min.c[i];
        box->max.c[i] = point.c[i] > box->max.c[i] ? point.c[i] : box->max.c[i];
    }
}

static inline int box_widest_axis(struct box box)
{
    vec extent = vec_sub(box.max, box.min);
    int axis = extent.c[1] > extent.c[0];
    return extent.c[2] > extent.c[axis] ? 2 : axis;
}

static inline double box_diagonal(struct box box)
{
    return vec_distance(box.min, box.max);
}

static inline double box_squared_distance(const struct box *box, vec point)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        double below = box->min.c[i] - point.c[i];
        double above = point.c[i] - box->max.c[i];
        double outside = below > above ? below : above;
        sum += outside > 0 ? outside * outside : 0;
    }
    return sum;
}

static inline void box_merge(struct box *box, struct box other)
{
    box_include(box, other.min);
    box_include(box, other.max);
}

/* Zero if they meet. */
static inline double box_gap(struct box a, struct box b)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        double gap = fmax(b.min.c[i] - a.max.c[i], a.min.c[i] - b.max.c[i]);
        sum += gap > 0 ? gap * gap : 0;
    }
    return sqrt(sum);
}

#endif
