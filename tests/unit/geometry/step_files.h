/* STEP files, which OpenCASCADE writes for the tests. */
#ifndef ABUT_TESTS_GEOMETRY_STEP_FILES_H
#define ABUT_TESTS_GEOMETRY_STEP_FILES_H

#include <gmshc.h>

#include "support/meshed.h"

/* Gmsh's status, and the last file, which the test frees at its end. */
extern int status;
extern char *step_text;

/* What is drawn between these two becomes step_text. */
void begin_file(void);
void end_file(void);

/* Replaces the first occurrence in step_text, which must have one. */
void edit_file(const char *old, const char *replacement);

/* Also turns every surface into a spline. */
void stretch(int solid, double x, double y, double z);

/* Meshes a job whose file "f" is step_text. */
void mesh_file(const char *job);

#endif
