#include "estimate/unbend.h"

/* A unit couple t is the force t x grad L / 2 at each corner, shared between its faces. Its work on
 * a displacement is t . the rotation. */
void unbend_apply(const struct element *element, enum unbend_map map, vec load, vec *slots)
{
    const struct space *space = element->space;
    const index_t *nodes = space_cell_nodes(space, element->cell);
    int dim = space->dim;
    vec arms[BASIS_MAX]; /* from the straight cell's control points to the curved one's */
    vec levers[BASIS_MAX];
    vec turn = {{0}};
    for (int i = 0; i < space->cell_size; i++) {
        arms[i] = vec_scale(2, space->bends[nodes[i]]);
        levers[i] = i <= dim ? vec_scale(0.5 / dim, element->gradients[i]) : (vec){{0}};
        turn = vec_step(turn, element->volume / space->cell_size, vec_cross(arms[i], load));
    }
    const vec *from = map == UNBEND_DISPLACEMENTS ? levers : arms;
    const vec *onto = map == UNBEND_DISPLACEMENTS ? arms : levers;
    for (int face = 0, k = 0; face <= dim; face++) {
        for (int i = 0; i < space->face_size; i++, k++) {
            turn = vec_add(turn, vec_cross(from[space->face_node[face][i]], slots[k]));
        }
    }
    turn = vec_scale(map == UNBEND_MOMENTS ? 1 : -1, turn);
    for (int face = 0, k = 0; face <= dim; face++) {
        for (int i = 0; i < space->face_size; i++, k++) {
            slots[k] = vec_add(slots[k], vec_cross(turn, onto[space->face_node[face][i]]));
        }
    }
}
