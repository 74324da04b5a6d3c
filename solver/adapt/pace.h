/* How far each adaptation step aims, and when to stop. */
#ifndef ABUT_ADAPT_PACE_H
#define ABUT_ADAPT_PACE_H

#include "adapt/forecast.h"
#include "adapt/size_field.h"

struct pace {
    const struct job *job; /* borrowed */
    double first_error;
    double best_error;
    int idle_steps; /* since the best error last fell notably */
    int peak_steps; /* that met the target, after which only the peaks keep the job going */
    int misses;     /* steps that aimed at the target and missed */

    /* The last step. */
    double error;
    double squared; /* e^2 */
    double count;

    /* The plan for the next, and how the last plan compared with what came of it. */
    bool aims_at_target;
    struct room room;
    enum loop_stop cap; /* the limit that sets the goal's count, if one does */
    double planned_error;
    double planned_count;
    double error_bias;
    double count_bias;
    int rejected_meshes;
};

struct pace pace_start(const struct job *job);

/* The share of the way to the target that is behind: now, and if the plan comes true. */
double pace_fraction(const struct pace *pace);
double pace_planned_fraction(const struct pace *pace);

/* Takes in a solved step, sets its `best`, and says whether to stop. */
enum loop_stop pace_record(struct pace *pace, struct loop_step *step);

struct size_field_goal pace_goal(struct pace *pace, struct room room, bool coarsen);

/* Stops if a limit leaves the plan no real gain. */
enum loop_stop pace_judge_plan(struct pace *pace, const struct size_field *field,
                               struct size_field_goal goal);

/* Refuses a mesh that is over the room or no different, and then changes the goal or sets *stop.
 */
bool pace_accepts_mesh(struct pace *pace, index_t cell_count, struct size_field_goal *goal,
                       enum loop_stop *stop);

#endif
