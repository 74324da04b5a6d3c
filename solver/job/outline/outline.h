/* Plane geometry of closed outlines of segments and arcs. */
#ifndef ABUT_JOB_OUTLINE_OUTLINE_H
#define ABUT_JOB_OUTLINE_OUTLINE_H

#include "job/job.h"

/* The distance under which two points of something this size, at this place, are one. */
double job_box_tolerance(struct box box);

bool job_box_holds(struct box box, vec point, double slack);

vec job_edge_end(const struct job_outline *outline, int edge);

/* Makes the edge the arc to `end` through a point; false if the three are in line. */
bool job_edge_bend(struct job_edge *edge, vec through, vec end);

struct box job_edge_bounds(const struct job_outline *outline, int edge);

double job_edge_distance(const struct job_outline *outline, int edge, vec point);

struct box job_outline_bounds(const struct job_outline *outline);

/* Positive if it runs counter-clockwise. */
double job_outline_area(const struct job_outline *outline);

void job_outline_reverse(struct job_outline *outline);

/* Either answer for a point on the outline. */
bool job_outline_encloses(const struct job_outline *outline, vec point);

struct job_crossing {
    int outlines[2]; /* in order */
    int edges[2];
    vec at;
};

/* Lists up to `room` pairs of outlines that cross or touch, each pair once; an outline may be
 * paired with itself. Outlines with no edges are passed over. Returns how many, or -1 if the budget
 * ran short. */
int job_find_crossings(const struct job_outline *outlines, int outline_count, double tolerance,
                       struct job_crossing *crossings, int room);

#endif
