/* The calls whose arguments differ between versions of Gmsh; configure finds out how. */
#ifndef ABUT_GEOMETRY_CAD_VERSIONS_H
#define ABUT_GEOMETRY_CAD_VERSIONS_H

#include <gmshc.h>
#include <math.h>

/* With no configuration files: they are scripts. */
static inline void cad_initialize(int *status)
{
#ifdef HAVE_GMSH_INITIALIZE_RUN
    gmshInitialize(0, NULL, 0, 0, status);
#else
    gmshInitialize(0, NULL, 0, status);
#endif
}

static inline int cad_count_inside(int face, const double parameters[2], int *status)
{
#ifdef HAVE_GMSH_INSIDE_PARAMETRIC
    return gmshModelIsInside(2, face, (double *)parameters, 2, 1, status);
#else
    return gmshModelIsInside(2, face, (double *)parameters, 2, status);
#endif
}

/* An arc about z, between two angles from x. */
static inline int cad_add_circle(const double center[3], double radius, double from, double to,
                                 int *status)
{
#ifdef HAVE_GMSH_CIRCLE_AXES
    return gmshModelOccAddCircle(center[0], center[1], center[2], radius, -1, from, to, NULL, 0,
                                 NULL, 0, status);
#else
    return gmshModelOccAddCircle(center[0], center[1], center[2], radius, -1, from, to, status);
#endif
}

/* These two serve the tests, which write files with Gmsh. */
static inline int cad_add_spline(int *points, size_t count, int *status)
{
#ifdef HAVE_GMSH_SPLINE_TANGENTS
    return gmshModelOccAddSpline(points, count, -1, NULL, 0, status);
#else
    return gmshModelOccAddSpline(points, count, -1, status);
#endif
}

static inline void cad_partition(int parts, int *status)
{
#ifdef HAVE_GMSH_PARTITION_ELEMENTS
    gmshModelMeshPartition(parts, NULL, 0, NULL, 0, status);
#else
    gmshModelMeshPartition(parts, status);
#endif
}

/* The size of elements at a point of an entity. */
struct cad_sizes {
    double (*at)(int dim, int tag, double x, double y, double z, void *context);
    void *context;
};

/* Gmsh either takes the lesser of this size and its own, or leaves that to the callback. */
#ifdef HAVE_GMSH_CALLBACK_SIZE
static inline double cad_size_callback(int dim, int tag, double x, double y, double z, double own,
                                       void *data)
{
    const struct cad_sizes *sizes = data;
    return fmin(own, sizes->at(dim, tag, x, y, z, sizes->context));
}
#else
static inline double cad_size_callback(int dim, int tag, double x, double y, double z, void *data)
{
    const struct cad_sizes *sizes = data;
    return sizes->at(dim, tag, x, y, z, sizes->context);
}
#endif

#endif
