/* Meshes that Gmsh itself makes and writes. */
#ifndef ABUT_TESTS_SUPPORT_EXPORTED_H
#define ABUT_TESTS_SUPPORT_EXPORTED_H

#include "support/parsed.h"

#define FILE_MESH "'mesh':{'file':'f'}"

/* The left half of a plate 4 by 2 has quadrilaterals, and the right half, drawn clockwise,
 * triangles. The bottom is in two groups. */
#define PLATE                                                                                      \
    "Point(1)={0,0,0,1}; Point(2)={2,0,0,1}; Point(3)={4,0,0,1};"                                  \
    "Point(4)={4,2,0,1}; Point(5)={2,2,0,1}; Point(6)={0,2,0,1}; Point(9)={9,9,0};"                \
    "Line(1)={1,2}; Line(2)={2,3}; Line(3)={3,4}; Line(4)={4,5}; Line(5)={5,6}; Line(6)={6,1};"    \
    "Line(7)={2,5}; Curve Loop(1)={1,7,5,6}; Curve Loop(2)={7,-4,-3,-2};"                          \
    "Plane Surface(1)={1}; Plane Surface(2)={2}; Transfinite Surface{1}; Recombine Surface{1};"

/* Hexahedra and prisms up to z = 1, and on the hexahedra a tower up to z = 3. With no layers of its
 * own the tower has pyramids and tetrahedra. */
#define TOWER(layers)                                                                              \
    PLATE "a[]=Extrude{0,0,1}{Surface{1}; Layers{2}; Recombine;};"                                 \
          "b[]=Extrude{0,0,1}{Surface{2}; Layers{2}; Recombine;};"                                 \
          "c[]=Extrude{0,0,2}{Surface{a[0]};" layers "};"                                          \
          "Physical Surface('bottom')={1,2}; Physical Surface('heel')={1};"                        \
          "Physical Volume('left')={a[1],c[1]}; Physical Volume('all')={a[1],b[1],c[1]};"

void set_option(const char *name, double value);

/* From a .geo script. */
void mesh_model(const char *model, int dim, int order);

void move_nodes(vec (*move)(vec));

/* As printf's %g would. */
vec six_digits(vec at);

/* The caller frees the bytes. */
char *export_mesh(const char *extension, double version, bool binary, size_t *size);

/* A group's setup and teardown. */
int start_gmsh(void **state);
int stop_gmsh(void **state);

#endif
