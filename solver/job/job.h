/* A validated problem description. Names are resolved to indices and defaults are filled in, so
 * later stages never look at JSON. Everything belongs to the job's pool. */
#ifndef ABUT_JOB_JOB_H
#define ABUT_JOB_JOB_H

#include "base/error.h"
#include "base/pool.h"
#include "base/vec.h"
#include "formats/given_mesh.h"
#include "job/method.h"

enum job_model {
    JOB_PLANE_STRAIN,
    JOB_PLANE_STRESS,
    JOB_3D,
};

/* value + gradient . x */
struct job_field {
    double value;
    vec gradient;
};

static inline double job_field_at(struct job_field field, vec x)
{
    return field.value + vec_dot(field.gradient, x);
}

struct job_material {
    const char *name;
    double young;
    double poisson;
    double expansion;
};

/* Every named boundary of every body, used or not. An index into job.boundaries is a boundary id.
 */
struct job_boundary {
    int body;
    const char *name; /* without the body's */
    /* Names the generated faces that lie wholly in `within`. On an imported mesh the parser has
     * already turned the box into faces. */
    bool by_box;
    struct box within;
    /* Imported meshes: faces on the outside of the body, dim node indices each, in any order. */
    index_t face_count;
    index_t *faces;
};

/* Distinct boundary ids. */
struct job_selection {
    int count;
    int *boundaries;
};

/* Runs from `start` to the next edge's start. */
struct job_edge {
    vec start;
    int boundary; /* id, or -1 */
    bool is_arc;
    vec center;
    double radius;
    double sweep; /* radians, counter-clockwise positive, |sweep| < 2 pi */
};

/* A rectangle is four edges; a circle is two half arcs that meet on the x axis through its centre.
 */
struct job_outline {
    int edge_count;
    struct job_edge *edges;
    bool is_circle; /* its arcs are one face: a box selects both or neither */
};

enum job_geometry_kind {
    JOB_PLANAR, /* rectangle, circle or outline, with holes */
    JOB_BOX,
    JOB_CYLINDER,
    JOB_SPHERE,
    JOB_EXTRUDE,
    JOB_REVOLVE,
    JOB_STEP,
    JOB_MESH,
};

struct job_geometry {
    enum job_geometry_kind kind;
    /* Planar, extrude, revolve. outlines[0] is the outside, counter-clockwise; the rest are holes,
     * clockwise: material is always on the left. */
    int outline_count;
    struct job_outline *outlines;
    /* Boundary ids, or -1. Box: xmin, xmax, ymin, ymax, zmin, zmax. Cylinder: base, top, side.
     * Sphere: surface. Extrude: zmin, zmax. Revolve: start, end. */
    int face_boundary[6];
    struct box box;        /* box */
    vec center;            /* sphere; a cylinder's base */
    vec axis;              /* cylinder: from base to top */
    double radius;         /* cylinder, sphere */
    double from;           /* extrude: from < to */
    double to;             /* extrude */
    double degrees;        /* revolve: in (0, 360] */
    const char *step_name; /* step: the file's name in the job */
    const char *step_text; /* step: its plain text, which refers to no other file */
    size_t step_size;
    int step_solid; /* step: from 0, or -1 when the file must hold just one */
    struct job_mesh mesh;
};

/* The part of a generated body inside `geometry`. Where regions overlap the later one wins. */
struct job_region {
    int material;
    struct job_geometry geometry;
};

struct job_body {
    const char *name;
    int material;
    struct job_geometry geometry;
    vec body_force;
    struct job_field temperature; /* zero when nodal */
    double mesh_size;             /* its own, else the job's, else 0: the mesher chooses */
    int region_count;             /* 0 for an imported mesh */
    struct job_region *regions;
};

enum job_obstacle_kind {
    JOB_OBSTACLE_PLANE,
    JOB_OBSTACLE_BALL,     /* circle or sphere */
    JOB_OBSTACLE_CYLINDER, /* taken as unending */
};

struct job_obstacle {
    const char *name;
    enum job_obstacle_kind kind;
    vec point;     /* on the plane, the centre, or the base */
    vec direction; /* unit: the plane's normal, toward the free side, or the axis */
    double radius;
    vec displacement;
};

struct job_support {
    struct job_selection on;
    bool on_is_list; /* how `on` was written, which the result repeats */
    bool sliding;
    bool fixed[3];
    struct job_field displacement[3];
};

enum job_load_kind {
    JOB_PRESSURE,
    JOB_TRACTION,
    JOB_FORCE,
};

struct job_load {
    struct job_selection on;
    enum job_load_kind kind;
    struct job_field pressure;
    struct job_field traction[3];
    vec force; /* the total, thickness included */
};

struct job_side {
    int obstacle; /* index, or -1 for the boundaries in `on` */
    struct job_selection on;
};

struct job_contact {
    const char *name;
    struct job_side sides[2]; /* as written; at most one is an obstacle; no boundary is in both */
    double friction;          /* Coulomb's coefficient */
    double friction_limit;    /* Tresca's shear; at most one of the two is positive */
    bool has_gap;
    double gap;
    double offset;    /* added to the drawn gap; 0 with has_gap */
    bool touches;     /* the offset is the one at which the sides just meet */
    bool independent; /* meshes need not match */
};

struct job_probe {
    const char *name;
    int body;
    vec at;
};

struct job_check {
    const char *name; /* the path when none was given */
    const char *path; /* a well-formed JSON Pointer */
    double min;       /* -INFINITY when absent */
    double max;       /* INFINITY when absent */
};

struct job_limits {
    index_t max_elements; /* 2,000,000 by default */
    int max_steps;        /* 30 by default */
    double max_seconds;   /* INFINITY by default */
};

struct job_label {
    const char *key;
    const char *value;
};

struct job {
    struct pool pool;
    const char *name; /* "" when absent */
    enum job_model model;
    int dim;
    int degree;
    double thickness;       /* 1 in 3D */
    double target_accuracy; /* a fraction; 0 for one solve */
    struct job_method method;
    struct job_limits limits;

    int label_count;
    struct job_label *labels;
    int material_count;
    struct job_material *materials;
    int body_count;
    struct job_body *bodies;
    int boundary_count;
    struct job_boundary *boundaries;
    int obstacle_count;
    struct job_obstacle *obstacles;
    int support_count;
    struct job_support *supports;
    int load_count;
    struct job_load *loads;
    int contact_count;
    struct job_contact *contacts;
    int probe_count;
    struct job_probe *probes;
    int check_count;
    struct job_check *checks;
    int warning_count; /* for the result's `warnings` */
    const char **warnings;
};

/* Accepts NULL. */
void job_destroy(struct job *job);

#endif
