/* The table of ways to get the next mesh, one file an entry. */
#ifndef ABUT_ADAPT_ADAPTATION_H
#define ABUT_ADAPT_ADAPTATION_H

#include "adapt/first_mesh.h"
#include "adapt/pace.h"

/* What a method may use, and keep from step to step. The pointers are borrowed. */
struct adaptation {
    const struct job *job;
    struct shape *shape;
    struct pace *pace;
    const struct forecast *forecast;
    struct loop_step *step; /* the last that was finished */
    const struct adaptation_method *method;
    struct first_mesh first;

    double mark_error; /* an earlier step against which the method measures progress; 0: none */
    double mark_count;
    int full_meshes; /* meshes planned for all of the job's `elements` */
};

struct adaptation_method {
    /* Takes in the solved step, sets its `best`, and says whether to stop. */
    enum loop_stop (*judge)(struct adaptation *adaptation);
    /* Makes the next mesh, which the caller owns, or else sets *stop. If that mesh is abandoned it
     * is called again, with less room. */
    bool (*next)(struct adaptation *adaptation, struct mesh **mesh, enum loop_stop *stop,
                 struct error *error);
};

const struct adaptation_method *adaptation_find(const struct job *job);

/* The sizes that reach the target with the fewest elements, by remeshing or bisection. */
extern const struct adaptation_method adaptation_sized;
/* The same for the least error with a given number of elements. */
extern const struct adaptation_method adaptation_count;
/* Bisection of the cells with large errors. */
extern const struct adaptation_method adaptation_marked;
extern const struct adaptation_method adaptation_uniform;
/* Leads from a stand-in for the first mesh to one of the above. */
extern const struct adaptation_method adaptation_approach;

/* A `judge` that leaves all to the pace. */
enum loop_stop adaptation_judge(struct adaptation *adaptation);

/* False if the job bisects, which cannot coarsen. */
bool adaptation_remeshes(const struct job *job);

/* A mesh of those sizes, made the job's way. */
bool adaptation_make_mesh(const struct adaptation *adaptation, const struct size_field *field,
                          struct mesh **mesh, struct error *error);

/* For a next mesh that is begun now. */
struct room adaptation_room(const struct adaptation *adaptation);

/* The limit that a next mesh of so many cells would break, or LOOP_RUNNING. */
enum loop_stop adaptation_limit(const struct adaptation *adaptation, double cell_count);

#endif
