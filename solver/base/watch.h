/* Oversight of long work: a time at which to abandon it, and someone to tell how far it is. A
 * zeroed watch does neither, and so does NULL. */
#ifndef ABUT_BASE_WATCH_H
#define ABUT_BASE_WATCH_H

#include "base/error.h"

struct watch {
    double deadline; /* by clock_seconds; 0: none */
    /* Called on the thread that started the work, with fractions that rise from 0 to 1. */
    void (*on_progress)(void *context, double fraction);
    void *context;

    double from; /* the fractions between which the present stage runs */
    double to;
    double reported;
};

/* Would that many more seconds pass the deadline? */
bool watch_late(const struct watch *watch, double seconds);

/* Fails with timeout if they would. */
bool watch_allows(const struct watch *watch, double seconds, struct error *error);

/* Ends the present stage, and begins one that ends at that fraction of the work. */
void watch_stage(struct watch *watch, double to);

/* Reports that this share of the stage is done, if that is news. */
void watch_advance(struct watch *watch, double share);

#endif
