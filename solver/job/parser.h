/* The state of one parse, and the readers of the job's sections. Private to this folder. */
#ifndef ABUT_JOB_PARSER_H
#define ABUT_JOB_PARSER_H

#include <string.h>

#include "formats/import.h"
#include "job/outline/outline.h"
#include "job/parse.h"
#include "json/budget.h"
#include "json/encoding.h"
#include "json/hint.h"
#include "json/name_table.h"
#include "json/node.h"

enum {
    JOB_MAX_ITEMS = 10000,  /* in any list but a mesh's */
    JOB_MAX_EDGES = 100000, /* in all outlines together */
    JOB_BOX_TEXT_SIZE = 160,
};

/* How far a body could be read, so that one fault does not bring on false ones. */
struct job_body_state {
    bool names_known;
    bool shape_known;
};

struct job_parser {
    struct job *job;
    struct job_report *report;
    struct pool scratch;
    const struct job_node *files;
    struct job_mesh_file *mesh_files; /* those read so far */

    struct job_names materials;
    struct job_names bodies;
    struct job_names boundaries; /* as body.boundary */
    struct job_names obstacles;
    json_t *refusals; /* body.name: why it cannot be used as a boundary */
    json_t *cautions; /* body.name: the warning that using it earns */

    bool *lacks_expansion; /* by material */
    struct job_body_state *body_states;
    double mesh_size;
    int edge_count;
    size_t boundary_capacity;
    size_t warning_capacity;
};

/* Adds to the job's warnings. */
void job_warn(struct job_parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A copy that belongs to the job; "" when memory is short. */
const char *job_keep(struct job_parser *parser, const char *text);

/* Reads a name that must be new, and enters it. Returns the job's copy, "" after a fault. */
const char *job_read_new_name(struct job_node at, struct job_names *names, int index);

/* Reads the length of the list at `node`, and gives the job a zeroed array of it. Evaluates to the
 * length, which is 0 after a fault. */
#define JOB_LIST(node, least, array)                                                               \
    job_list_length(node, least, sizeof(__typeof__(*(array))), &(array))
int job_list_length(struct job_node at, int least, size_t item_size, void *array_address);

/* quantities.c */
/* {min, max}. Unless it may be flat, it has a positive extent along each axis. */
bool job_read_box(struct job_node at, int dim, bool may_be_flat, struct box *box);

/* A number, or {value, gradient}. */
bool job_read_field(struct job_node at, int dim, struct job_field *field);

/* job_settings.c: everything that is not part of the model. */
void job_read_settings(const struct job_node *root);

/* method.c; after the settings, bodies and contacts. */
void job_read_method(struct job_node at);

/* For a choice in `method` that is built for degree 1: takes that, unless the job asks for more. */
void job_need_degree_one(struct job_node choice, const struct job_node *method);

/* method_estimator.c */
void job_read_estimators(const struct job_node *method);

/* method_options.c; after the choices that they belong to. */
void job_read_solver_options(const struct job_node *at);
void job_read_adaptation_options(const struct job_node *at, bool bisects, bool steps_given);

/* bodies.c */
void job_read_materials(struct job_node at);
void job_read_bodies(struct job_node at);

/* body_geometry.c. With body -1 it reads a region, which names no boundaries. An imported mesh is
 * only recognised here. Returns whether the shape is sound. */
bool job_read_geometry(struct job_node at, int body, struct job_geometry *geometry);

/* body_geometry.c: {center, radius} and {base, axis, radius}, which obstacles share. */
bool job_read_ball(struct job_node at, int dim, vec *center, double *radius);
bool job_read_cylinder(struct job_node at, vec *base, vec *axis, double *radius);

/* outline_read.c: the rectangle, circle or outline in `at` that `key` names, and its holes. */
bool job_read_outlines(struct job_node at, const char *key, int body,
                       struct job_geometry *geometry);

/* mesh_body.c: the mesh of the body at `at`, with its regions, temperatures and boundaries. */
bool job_read_imported(struct job_node at, int body);

/* inline.c */
bool job_read_inline_mesh(struct job_node at, struct import_source *source);

/* step_body.c */
bool job_read_step(struct job_node at, struct job_geometry *geometry);

/* files.c. The bytes of a named file last as long as the parser. */
void job_check_files(struct job_node at);
bool job_read_file(struct job_node name, struct job_bytes *bytes);
const struct import_source *job_read_mesh_file(struct job_node name);
void job_release_mesh_files(struct job_parser *parser);

/* boundary.c. Declaring a name again gives the same id; body -1 or a failure gives -1. */
int job_declare_boundary(struct job_parser *parser, int body, const char *name);
bool job_has_boundary(const struct job_parser *parser, int body, const char *name);
/* Sets, or with NULL removes, an entry of the parser's refusals or cautions. */
void job_note_boundary(json_t *notes, const struct job_body *body, const char *name,
                       const char *note);
/* A contact's side could have been an obstacle, which the hint for a wrong name allows for. */
bool job_read_selection(struct job_node at, bool is_side, struct job_selection *selection);
bool job_selection_has(const struct job_selection *selection, int boundary);

/* within.c. `skin` is the outside of an imported body, and NULL for any other. */
void job_read_box_boundaries(struct job_node at, int body, const struct import_faces *skin);
void job_describe_box(struct box box, int dim, char text[JOB_BOX_TEXT_SIZE]);

/* conditions.c */
void job_read_supports(struct job_node at);
void job_read_loads(struct job_node at);

/* contacts.c */
void job_read_obstacles(struct job_node at);
void job_read_contacts(struct job_node at);

/* probes.c */
void job_read_probes(struct job_node at);

#endif
