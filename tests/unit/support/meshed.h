/* Meshes a job for a test, and checks every mesh against what mesh.h and shape.h promise. */
#ifndef ABUT_TESTS_SUPPORT_MESHED_H
#define ABUT_TESTS_SUPPORT_MESHED_H

#include "geometry/shape.h"
#include "mesher/mesher.h"
#include "support/parsed.h"

/* Bodies "a" and "b", with a contact between two boundaries or with none. */
#define PAIR(model, a, b, rest)                                                                    \
    "{'model':'" model "'," MATERIALS ",'bodies':[{'name':'a','material':'m','geometry':{" a       \
    "}},{'name':'b','material':'m','geometry':{" b "}}]" rest "}"
#define CONTACT(a, b, rest) ",'contacts':[{'name':'c','between':['a." a "','b." b "']" rest "}]"

/* The current shape and mesh, and the last failure. */
extern struct shape *shape;
extern struct mesh *mesh;
extern struct error failure;

/* Parses a job and makes its first mesh; `step` is its file "f", or NULL. False if the mesher
 * refuses it. */
bool try_mesh(const char *job, const char *step);

void first_mesh(const char *job);
void remesh(mesher_size_function *size, void *context);

/* The size that the context points at. */
double uniform_size(void *context, int body, vec at);

/* Areas in 2D; -1 stands for every material. */
double meshed_volume(int body, int material);

/* A length in 2D. */
double meshed_area(int body, const char *name);

bool facet_is_in(index_t facet, int body, const char *name);
vec facet_point(index_t facet, int corner);
double facet_area(index_t facet);

/* A group teardown. */
int release_mesh(void **state);

#endif
