/* Users' meshes. A reader turns a file into a source: elements of any kind and named sets, as
 * written. A body is the simplex mesh made from some of a source's elements.
 *
 * Gmsh could read these files, but it runs any script that it finds in them, system calls included.
 * Failures are invalid_job, with the place first: "line 12: ...". Memory is charged to the thread's
 * budget. */
#ifndef ABUT_FORMATS_IMPORT_H
#define ABUT_FORMATS_IMPORT_H

#include "base/error.h"
#include "formats/given_mesh.h"
#include "json/encoding.h"
#include "json/name_table.h"

enum {
    IMPORT_MAX_CORNERS = 8,
    IMPORT_MAX_NODES = 32,        /* that are kept of one element */
    IMPORT_MAX_ITEMS = 100000000, /* nodes, elements, cells or members of a set */
    IMPORT_MAX_SETS = 100000,
};

enum import_kind {
    IMPORT_POINT,
    IMPORT_LINE,
    IMPORT_TRIANGLE,
    IMPORT_QUADRILATERAL,
    IMPORT_TETRAHEDRON,
    IMPORT_PYRAMID,
    IMPORT_PRISM,
    IMPORT_HEXAHEDRON,
};

struct import_shape {
    int dim;
    int corner_count;
    int side_count;
    /* In the order of Abaqus's S1, S2...; a solid's turn counter-clockwise seen from inside. */
    struct {
        enum import_kind kind;
        int corners[4];
    } sides[6];
};

extern const struct import_shape import_shapes[];

/* Whose order an element's further nodes are in. */
enum import_ordering {
    IMPORT_GMSH,
    IMPORT_ABAQUS,
};

struct import_element {
    enum import_kind kind;
    bool is_shell; /* whose sides CalculiX numbers from S3 */
    bool is_cubic; /* with two nodes on each edge; those inside faces and solids are not kept */
    unsigned char ordering;     /* enum import_ordering */
    unsigned char middle_count; /* of the nodes that follow its corners */
    int line;                   /* 0 where there are no lines */
    int64_t label;
    size_t first; /* of its corners in the source's `corners` */
};

struct import_list {
    size_t count;
    size_t capacity;
    index_t *items;
};

/* One name may be given to each of these. Earlier ones define a boundary more exactly. */
enum import_role {
    IMPORT_SURFACE, /* elements made from the sides of others */
    IMPORT_SURFACE_NODES,
    IMPORT_ELEMENTS,
    IMPORT_NODES,
    IMPORT_ROLES,
};

struct import_set {
    const char *name;
    struct import_list members[IMPORT_ROLES]; /* may repeat */
};

/* Zero it before use. Nodes are in the file's order. */
struct import_source {
    struct pool pool;
    index_t node_count;
    vec *nodes;
    index_t element_count;
    struct import_element *elements;
    struct import_list corners;
    int set_count;
    struct import_set *sets;
    struct job_names set_names;
    struct rounding_tally digits;
    bool lacks_groups; /* a Gmsh 2.2 file with no element in any group */
    bool has_cubic_elements;
    char warning[1400]; /* what the reader passed over, or "" */
    size_t node_capacity;
    size_t element_capacity;
    size_t set_capacity;
};

/* These fail only for want of memory or past the caps above, which exhausts the budget. */
bool import_list_add(struct pool *pool, struct import_list *list, index_t item);
bool import_add_node(struct import_source *source, vec written, vec placed);
bool import_add_element(struct import_source *source, struct import_element element,
                        const index_t *nodes);

/* The index of the set of exactly that UTF-8 name, made if need be, or -1. */
int import_add_set(struct import_source *source, const char *name);

void import_source_release(struct import_source *source);

/* Serves the files that an .inp includes; no reader opens one. The bytes must outlast the read. */
struct import_includes {
    bool (*find)(void *context, const char *name, struct job_bytes *bytes);
    void *context;
};

/* Reads a Gmsh or Abaqus file, known by its content. Release the source even after a failure. */
bool import_read(struct job_bytes bytes, const struct import_includes *includes,
                 struct import_source *source, struct error *error);

bool import_read_msh(struct job_bytes bytes, struct import_source *source, struct error *error);

bool import_read_inp(struct job_bytes bytes, const struct import_includes *includes,
                     struct import_source *source, struct error *error);

/* Asks `includes` for each file that an .inp includes, and reads no further. */
void import_visit_includes(struct job_bytes bytes, const struct import_includes *includes);

/* Faces of dim nodes each. */
struct import_faces {
    index_t count;
    index_t *nodes;
};

/* A side is cell * (dim + 1) + the corner that it lacks. */
struct import_side {
    index_t others[2]; /* its source nodes but the least, ascending; -1 if there is no second */
    index_t side;
};

/* Zero it, and set the first three fields. */
struct import_body {
    const struct import_source *source;
    int dim;
    struct job_mesh *mesh;

    struct pool pool;
    struct import_list cell_elements; /* the element that each cell came from */
    struct import_list node_origins;  /* each node's number in the source, or a centre's */
    struct import_faces skin;
    index_t pinch_count; /* nodes copied because the cells round them shared no face */
    index_t piece_count;

    /* A distorted element is split round a new centre; these are numbered after the source's nodes.
     */
    struct import_list centred_elements;
    struct import_list cells;   /* in source nodes */
    index_t *bucket_starts;     /* into `sides`, by least source node */
    struct import_side *sides;  /* sorted in each bucket */
    unsigned char *side_states; /* enum import_side_state */
    unsigned char *node_marks;  /* all 0 between calls */
};

enum import_side_state {
    IMPORT_INNER,
    IMPORT_OUTER,
    IMPORT_TAKEN, /* outer, and already in the boundary being gathered */
};

/* Makes body->mesh, whose arrays go in `pool`, from the elements of the model's dimension: all, or
 * those in `group`. Materials and temperatures are left to the caller. */
bool import_build(struct import_body *body, const struct import_set *group, struct pool *pool,
                  struct error *error);

/* The first half of that: fills `cells` with positive simplices. */
bool import_cut_simplices(struct import_body *body, const struct import_set *group,
                          struct error *error);

/* The last step of import_build: fills the mesh's bends, in `pool`. */
bool import_bend_edges(struct import_body *body, struct pool *pool, struct error *error);

vec import_position(const struct import_body *body, index_t source_node);

/* Cuts a line, triangle or quadrilateral as the solids beside it are cut. Returns how many faces.
 */
int import_cut_face(enum import_kind kind, const index_t *corners, index_t faces[2][3]);

/* A side with these source nodes, or -1. */
index_t import_find_side(const struct import_body *body, const index_t *nodes);

/* Writes the dim mesh nodes of a side. */
void import_side_face(const struct import_body *body, index_t side, index_t *nodes);

/* Starts a message with the element's place and number. */
void import_element_error(const struct import_source *source, index_t element, const char *problem,
                          struct error *error);

/* Whether a node or an edge of the skin lies on a face that it is no part of, and where. */
bool import_find_hanging(struct import_body *body, vec *place);

/* What gathering a boundary came across. */
struct import_gathered {
    struct import_faces faces; /* on the outside, each once */
    index_t inner;             /* an element inside the body, or -1 */
    index_t stray;             /* an element that is no side of any cell, or -1 */
};

/* The faces that one list of a set stands for, in `pool`. Nodes stand for each outer face that has
 * all its corners among them. */
bool import_gather(struct import_body *body, const struct import_set *set, enum import_role role,
                   struct pool *pool, struct import_gathered *gathered);

/* Values at the mesh's nodes from values at the source's. */
void import_carry_values(const struct import_body *body, const double *given, double *carried);

#endif
