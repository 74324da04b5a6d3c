/* The clock by which phases are timed and deadlines kept. */
#ifndef ABUT_BASE_CLOCK_H
#define ABUT_BASE_CLOCK_H

/* Monotonic seconds since an arbitrary instant. */
double clock_seconds(void);

#endif
