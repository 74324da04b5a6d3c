/* The mesh that a job starts from. */
#ifndef ABUT_ADAPT_FIRST_MESH_H
#define ABUT_ADAPT_FIRST_MESH_H

#include "adapt/forecast.h"
#include "mesher/crowding.h"

struct first_mesh {
    double asked_count;          /* about what the job's sizes give the generated bodies */
    enum loop_stop coarsened_by; /* the limit for which the last one made is coarser, if any */
    char excess[CROWDING_TEXT_MAX + 256]; /* why it is over limits.max_elements even so, or empty */
};

/* Fails on sizes that look like a slip in the units. */
bool first_mesh_plan(struct first_mesh *first, const struct job *job, const struct shape *shape,
                     struct error *error);

/* The room for the very first step. Where the mesh asked for might take too long, it is that of a
 * much smaller one, which gives an early result and shows how fast this job goes here. */
struct room first_mesh_room(const struct first_mesh *first, const struct job *job, double seconds);

/* As the job's sizes ask, or coarser if that would pass the room. An imported mesh, or the least
 * that the geometry allows, may still pass it. The caller owns *mesh. */
bool first_mesh_make(struct first_mesh *first, const struct job *job, struct shape *shape,
                     struct room room, struct mesh **mesh, struct error *error);

/* Was the last one made coarser for want of time or memory? */
static inline bool first_mesh_stands_in(const struct first_mesh *first)
{
    return first->coarsened_by != LOOP_RUNNING && first->coarsened_by != LOOP_MAX_ELEMENTS;
}

#endif
