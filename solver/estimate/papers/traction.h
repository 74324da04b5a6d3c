/* A traction on a face, as coefficients of the face's basis or as its moments against that basis.
 */
#ifndef ABUT_ESTIMATE_PAPERS_TRACTION_H
#define ABUT_ESTIMATE_PAPERS_TRACTION_H

#include "fem/space.h"
#include "fem/supports.h"

/* The mass matrix of a face of unit area. */
struct face_mass {
    int size;
    double matrix[BASIS_FACE_MAX][BASIS_FACE_MAX];
    double inverse[BASIS_FACE_MAX][BASIS_FACE_MAX];
};

void face_mass_make(const struct space *space, struct face_mass *mass);

void traction_from_moments(const struct face_mass *mass, double area, const vec *moments,
                           vec *coefficients);

/* The mean of the traction's squared length. */
double traction_mean_square(const struct face_mass *mass, const vec *coefficients);

/* Drops what a support takes up at a node of a face. */
static inline vec traction_unsupported(const struct supports *supports, index_t face, int node,
                                       vec traction)
{
    index_t first = supports->face_frame[face];
    return first ? frame_free_part(&supports->frames[first + node], traction) : traction;
}

/* The share that one side takes of a jump in traction across a face: its share of the stiffness.
 * That is the split of least energy, and it keeps a soft material from being charged with a stiff
 * one's error. */
double traction_share(const struct space *space, index_t cell, index_t neighbour);

#endif
