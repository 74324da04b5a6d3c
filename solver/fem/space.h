/* The finite element space on a mesh: its nodes, its faces and who neighbours whom. */
#ifndef ABUT_FEM_SPACE_H
#define ABUT_FEM_SPACE_H

#include "fem/basis.h"
#include "geometry/shape.h"

/* Loops over fewer cells or nodes than this are not worth waking threads for. */
enum {
    SPACE_PARALLEL_SIZE = 4000
};

/* A face as one of its cells sees it: the face opposite that corner. */
struct face_side {
    index_t cell; /* -1: outside the body */
    int corner;
};

/* What integrals over a curved cell need. Both rules are exact for a uniform stress. */
struct curved_rules {
    struct quadrature cell;
    struct quadrature face;
    /* From values at the cell rule's points to the coefficients of the nearest polynomial. */
    double projection[BASIS_MAX][QUADRATURE_MAX];
};

struct space {
    struct pool pool;
    const struct job *job; /* these three are borrowed */
    const struct shape *shape;
    const struct mesh *mesh;
    int dim;
    int degree;
    int cell_size; /* nodes in a cell */
    int face_size;
    int face_node[4][BASIS_FACE_MAX]; /* basis_face_node, tabulated */

    index_t node_count; /* the mesh's nodes, then at degree 2 one for each edge */
    /* The control points of the cells' maps, at which a linear field takes its coefficients. A bent
     * edge's lies twice its bend from the chord. */
    vec *points;
    vec *bends; /* by node; NULL if every cell is straight */
    index_t *cell_nodes;
    index_t *node_cell_start; /* the cells round each node, in rising order */
    index_t *node_cells;

    index_t face_count;
    index_t *cell_faces;               /* dim + 1 each */
    struct face_side (*face_sides)[2]; /* a face's nodes are ordered as side 0 has them */
    index_t *face_surface;             /* -1 for a face on no surface */
    index_t outer_count;
    index_t *outer_faces;

    int part_count; /* connected pieces: a body, unless an imported one falls apart */
    int *node_part;
    double extent; /* of all the bodies: the diagonal of their box */
    bool curved;   /* some cell is bent, or some facet stands for a curved surface */

    struct curved_rules *rules; /* with `bends` */
};

/* The caller releases space->pool, on failure too. */
bool space_create(struct space *space, const struct job *job, const struct shape *shape,
                  const struct mesh *mesh, struct error *error);

static inline const index_t *space_cell_nodes(const struct space *space, index_t cell)
{
    return &space->cell_nodes[(size_t)cell * space->cell_size];
}

static inline index_t space_cell_face(const struct space *space, index_t cell, int corner)
{
    return space->cell_faces[(size_t)cell * (space->dim + 1) + corner];
}

static inline index_t space_face_cell(const struct space *space, index_t face)
{
    return space->face_sides[face][0].cell;
}

static inline int space_face_body(const struct space *space, index_t face)
{
    return space->mesh->cell_body[space_face_cell(space, face)];
}

static inline index_t space_face_node(const struct space *space, index_t face, int node)
{
    struct face_side side = space->face_sides[face][0];
    return space_cell_nodes(space, side.cell)[space->face_node[side.corner][node]];
}

static inline vec space_node_bend(const struct space *space, index_t node)
{
    return space->bends ? space->bends[node] : (vec){{0}};
}

static inline bool space_cell_is_curved(const struct space *space, index_t cell)
{
    bool curved = false;
    for (int i = space->dim + 1; space->bends && i < space->cell_size; i++) {
        curved |= !vec_is_zero(space->bends[space_cell_nodes(space, cell)[i]]);
    }
    return curved;
}

/* Where a node is. */
static inline vec space_node_position(const struct space *space, index_t node)
{
    return vec_sub(space->points[node], space_node_bend(space, node));
}

static inline int space_node_body(const struct space *space, index_t node)
{
    return space->mesh->cell_body[space->node_cells[space->node_cell_start[node]]];
}

/* Which of a cell's nodes this is, or -1. */
static inline int space_local_node(const struct space *space, index_t cell, index_t node)
{
    const index_t *nodes = space_cell_nodes(space, cell);
    for (int i = 0; i < space->cell_size; i++) {
        if (nodes[i] == node) {
            return i;
        }
    }
    return -1;
}

struct box space_cell_box(const struct space *space, index_t cell);
struct box space_face_box(const struct space *space, index_t face);

/* Is this outer face in one of the boundaries? */
static inline bool space_face_selected(const struct space *space, index_t face,
                                       struct job_selection selection)
{
    return shape_in_selection(space->shape, space->face_surface[face], selection);
}

/* The value of a field of coefficients at a point of a cell. */
vec space_cell_value(const struct space *space, index_t cell, bary at, const vec *field);

#endif
