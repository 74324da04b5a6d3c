/* A job's geometry as one entity of the kernel: a face in 2D, a volume in 3D. */
#ifndef ABUT_GEOMETRY_SOLID_H
#define ABUT_GEOMETRY_SOLID_H

#include "geometry/cad.h"
#include "geometry/scaling.h"

/* Widens a box, in the job's coordinates, to hold about the whole geometry. */
bool solid_extent(const struct job_geometry *geometry, const char *body, struct box *extent,
                  struct error *error);

/* In 3D the kernel's normals of its faces point outward. `body` names it in messages. */
bool solid_build(const struct scaling *scaling, const struct job_geometry *geometry,
                 const char *body, struct entity *solid, struct error *error);

/* Reads a STEP geometry's solid into the kernel, with the file's numbers multiplied by `scale`. */
bool solid_import(const struct job_geometry *geometry, double scale, const char *body,
                  struct entity *solid, struct error *error);

/* Until cad_foresee(NULL), a crash is laid to this body's STEP file; with -1, to all the job's. */
void solid_suspect(const struct job *job, int body);

/* A lone kernel curve along a line or an arc. */
int solid_add_line(vec start, vec end);
int solid_add_arc(vec center, vec axis, vec radial, double radius, double sweep);

/* A copy that shares nothing with the original, moved by `shift`. */
struct entity solid_copy(struct entity entity, vec shift);

#endif
