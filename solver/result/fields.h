/* A step's results as values at points: smoothed stresses, contact states and peaks. */
#ifndef ABUT_RESULT_FIELDS_H
#define ABUT_RESULT_FIELDS_H

#include "adapt/loop.h"
#include "fem/locator.h"
#include "result/snapshot.h"

/* Fills a snapshot, whose contact points are the solution's multipliers. It borrows the job's names
 * and the step's arrays. The caller releases snapshot->pool, on failure too. */
bool fields_snapshot(struct snapshot *snapshot, const struct loop_step *step, struct error *error);

/* The contact part of fields_snapshot. False when out of memory. */
bool fields_add_contacts(struct snapshot *snapshot, const struct loop_step *step);

/* The order in which a snapshot lists a face's nodes, so that its normal points outward. */
int fields_face_order(const struct space *space, index_t face, int node);

#endif
