/* A bounded curve, followed by a fraction from 0 to 1: of the length of a line or an arc, and of
 * the kernel's parameter on a free curve. */
#ifndef ABUT_GEOMETRY_CURVE_H
#define ABUT_GEOMETRY_CURVE_H

#include "geometry/scaling.h"

enum curve_kind {
    CURVE_POLE, /* no length: the kernel closes spheres and cones with these */
    CURVE_LINE,
    CURVE_ARC,
    CURVE_FREE, /* only the kernel can evaluate it */
};

struct curve {
    enum curve_kind kind;
    int tag;
    double range[2]; /* of the kernel's parameter */
    bool is_spline;  /* in the kernel, whose parameter then runs unevenly */
    vec ends[2];
    double length;
    struct box box;
    /* An arc turns by `sweep`, counter-clockwise about `axis`, from center + radius * radial. */
    vec center;
    vec axis;
    vec radial;
    double radius;
    double sweep;
};

typedef LIST(struct curve) curve_list;

/* Lines and arcs are recognised from their points, also when they are stored as splines. */
struct curve curve_read(const struct scaling *scaling, int tag);

/* Makes a spline an arc of this radius about an axis, if it stays within *distance of one. Then
 * *distance is how far it strays. */
bool curve_seat(struct curve *curve, vec on_axis, vec axis, double radius, double *distance);

/* The line or arc on which five points are evenly spaced, ends included; else a free curve. */
struct curve curve_through(const vec points[5]);

/* An edge of a job's outline, in the model's coordinates. */
struct curve curve_of_edge(const struct scaling *scaling, const struct job_outline *outline,
                           int edge);

vec curve_at(const struct curve *curve, double fraction);

/* The kernel's. */
double curve_parameter(const struct curve *curve, double fraction);

/* The fraction of the nearest point. */
double curve_nearest(const struct curve *curve, vec point);

double curve_distance(const struct curve *curve, vec point);

/* Of curvature; infinite on a line. */
double curve_radius(const struct curve *curve, double fraction);

/* The circle through three points, which follow each other counter-clockwise about its axis.
 * False if they are in line. */
bool curve_circle(vec a, vec b, vec c, vec *center, vec *axis);

#endif
