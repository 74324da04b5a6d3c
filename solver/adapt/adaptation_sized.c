/* The optimal mesh for a prescribed accuracy (Coorevits, Hild and Pelle, 2000, section 6.2). */
#include "adapt/adaptation.h"

static bool next_mesh(struct adaptation *adaptation, struct mesh **next, enum loop_stop *stop,
                      struct error *error)
{
    const struct loop_step *step = adaptation->step;
    struct room room = adaptation_room(adaptation);
    struct size_field_goal goal =
        pace_goal(adaptation->pace, room, adaptation_remeshes(adaptation->job));
    /* No plan gains with so few cells, and planning takes time. */
    if (room.count < 0.5 * adaptation->pace->count) {
        *stop = room.cap;
    }
    while (*stop == LOOP_RUNNING) {
        struct size_field field;
        struct mesh *mesh = NULL;
        bool ok = size_field_plan(&field, step->solution, step->estimate, step->peaks, goal, error);
        if (ok) {
            *stop = pace_judge_plan(adaptation->pace, &field, goal);
            ok = *stop != LOOP_RUNNING || adaptation_make_mesh(adaptation, &field, &mesh, error);
        }
        pool_release(&field.pool);
        if (!ok || !mesh) {
            return ok;
        }
        if (pace_accepts_mesh(adaptation->pace, mesh->cell_count, &goal, stop)) {
            *next = mesh;
            return true;
        }
        mesh_destroy(mesh);
    }
    return true;
}

const struct adaptation_method adaptation_sized = {adaptation_judge, next_mesh};
