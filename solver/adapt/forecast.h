/* How large a next mesh the limits on elements, time and memory leave room for, judging by what the
 * last step cost. */
#ifndef ABUT_ADAPT_FORECAST_H
#define ABUT_ADAPT_FORECAST_H

#include "adapt/loop.h"

struct room {
    double count;       /* of cells */
    enum loop_stop cap; /* the limit that sets it */
};

/* Of one step. */
struct cost {
    double count;
    double mesh_seconds;
    double solve_seconds;
    double closing_seconds; /* the estimate and the output */
    double factor_bytes;
    double other_bytes;  /* those that grow as the count does */
    bool before_grading; /* its mesh is even, and the next will be graded toward the contacts */
};

struct forecast {
    const struct job *job; /* borrowed */
    double deadline;       /* by clock_seconds: steps are planned to end before it */
    double cutoff;         /* and are abandoned at this time */
    double memory;         /* bytes for a step */
    struct cost last;
    struct room ceiling; /* under the meshes that were abandoned */
};

/* `seconds` from now, or the job's own limit if that is less. Memory is not yet limited. */
struct forecast forecast_start(const struct job *job, double seconds);

/* Sets the cost's bytes. The solution must still have its factor. */
void forecast_weigh(struct cost *cost, const struct solution *solution);

/* For a step that starts at the time `now`. */
struct room forecast_room(const struct forecast *forecast, double now);

/* What the estimate and the output of such a mesh will take. */
double forecast_closing_seconds(const struct forecast *forecast, double count);

/* Takes in that a mesh proved too large for a limit. */
void forecast_abandon(struct forecast *forecast, double count, enum loop_stop cap);

#endif
