/* A mesh of the model in the making: nodes along its edges, then triangles on its patches, then
 * tetrahedra in its cells. We place the first ourselves and Gmsh fills in the others. */
#ifndef ABUT_MESHER_DRAFT_H
#define ABUT_MESHER_DRAFT_H

#include "mesher/sizing.h"

/* The nodes along an edge, ends included. */
struct draft_chain {
    index_list nodes;
    LIST(double) fractions;
};

struct draft {
    struct pool pool;
    const struct model *model;
    struct sizing sizing;
    const int *failures; /* of each body's earlier drafts; they choose the algorithm */
    int culprit;         /* the body to blame for a failure */

    LIST(vec) nodes;    /* the model's vertices first; node i is Gmsh's i + 1 */
    index_list leaders; /* for the nodes of vertices and edges: the first of its twins, or itself */
    struct draft_chain *chains; /* by edge */
    index_list *triangles;      /* by patch */
    index_list *tetrahedra;     /* by cell */
};

/* Meshes the generated bodies, in the job's coordinates. Surfaces are the model's faces. The caller
 * owns *mesh, which is not yet sorted. */
bool draft_mesh(const struct model *model, mesher_size_function *size, void *context,
                struct mesh **mesh, struct error *error);

/* The stages of draft_mesh. */

/* Starts afresh, and adds sources where edges come out shorter than their surroundings. */
bool draft_edges(struct draft *draft, struct error *error);

bool draft_patches(struct draft *draft, struct error *error);

/* Mends a patch's flat triangles and its ears. False if some stay flat, or face the wrong way. */
bool draft_flip(struct draft *draft, index_t patch);

/* Leaves no triangle with two sides on a rim that curved cells will make smooth. */
void draft_remove_ears(struct draft *draft, index_t patch);

/* Adds sources where the size function has a dip that the triangles missed. True if there is one.
 */
bool draft_find_dips(struct draft *draft);

bool draft_volumes(struct draft *draft, struct error *error);

/* Appends the nodes that Gmsh made inside an entity to the draft, and its elements to the list.
 * False if they use any node beyond those and the first `known`. */
bool draft_collect(struct draft *draft, struct entity entity, index_t known, index_list *elements);

/* Hands Gmsh the listed nodes, or elements, of an entity. `parameters` may be NULL. */
void draft_send_nodes(struct draft *draft, struct entity entity, index_list nodes,
                      double *parameters);
void draft_send_elements(struct draft *draft, struct entity entity, index_list elements);

/* Blames a body, and fails with meshing_failed. */
bool draft_fail(struct draft *draft, int body, const char *reason, struct error *error);

/* A twin of a node: the very same point if only round-off parts them, else `facing`. */
static inline vec draft_twin_point(const struct draft *draft, index_t node, vec facing)
{
    vec at = draft->nodes.items[node];
    return vec_distance(at, facing) <= draft->model->scaling.roundoff ? at : facing;
}

#endif
