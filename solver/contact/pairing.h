/* Where the sides of each contact face each other, cut into pieces that lie in one face of each.
 *
 * One side, the carrier, holds the contact traction. The product chooses it, whatever the order in
 * `between`. */
#ifndef ABUT_CONTACT_PAIRING_H
#define ABUT_CONTACT_PAIRING_H

#include "fem/face.h"

/* A segment or triangle. */
struct piece {
    int contact;
    index_t face;  /* of the carrier */
    index_t other; /* a face of the other side, or -1 for an obstacle */
    bary corners[3];
    bary other_corners[3];
    double share;  /* of the face, in the face's own coordinates */
    double area;   /* that share of its chord's */
    vec direction; /* of pressure on the carrier: everywhere if `fixed`, else near the middle */
    bool fixed;    /* the direction does not vary */
    bool straight; /* fixed, between straight faces, and the gap is linear */
    bool oblique;  /* its faces are not parallel, and the other carrier would give it another
                      direction */
    bool conforms; /* a polynomial traction on the carrier's face is one on both sides' faces */
    index_t multipliers[BASIS_FACE_MAX]; /* one for each node of the face, filled by the mortar */
};

struct pairing {
    struct pool pool;
    const struct space *space; /* borrowed */
    int *carrier;              /* for each contact, 0 or 1: the side in `between` */
    double *offsets;           /* for each contact, what is added to the drawn gap */
    bool guessed;              /* some flat face was too finely shaded to be cut exactly */
    index_t piece_count;
    struct piece *pieces; /* by contact, then by face */
};

/* Fails with invalid_job if a contact's sides nowhere face each other. The caller releases
 * pairing->pool, on failure too. */
bool pairing_create(struct pairing *pairing, const struct space *space, struct error *error);

/* Turns a vector that refers to a contact's carrier into one for the first side in `between`. */
static inline double pairing_sign(const struct pairing *pairing, int contact)
{
    return pairing->carrier[contact] == 0 ? 1 : -1;
}

/* Is this the first piece of its face, in its contact? */
static inline bool pairing_starts_face(const struct pairing *pairing, index_t index)
{
    const struct piece *piece = &pairing->pieces[index];
    return index == 0 || piece[-1].face != piece->face || piece[-1].contact != piece->contact;
}

struct gap_range {
    double least;
    double most;
};

/* Over a contact's pieces. The least is that of the true surfaces, whatever the mesh. */
struct gap_range pairing_drawn_gaps(const struct pairing *pairing, int contact);

/* Sets the flag of each face, on either side, that has a piece. */
void pairing_mark_faces(const struct pairing *pairing, bool *in_contact);

/* A point of a piece, and the point across from it. */
struct contact_point {
    vec position;
    double area;      /* the piece's, if it were all stretched as it is here: the point's weight */
    vec direction;    /* of pressure on the carrier; moving the carrier this way opens the gap */
    double drawn_gap; /* between the true surfaces */
    double gap;       /* as the job has it, before anything moves */
    vec shift;        /* an obstacle's displacement */
    /* The carrier's motion relative to the other side is the sum of weight times displacement, less
     * the shift. The carrier's nodes come first, and their weights are its basis functions. */
    int node_count;
    index_t nodes[2 * BASIS_FACE_MAX];
    double weights[2 * BASIS_FACE_MAX];
};

/* `at` is in the piece's own coordinates. */
void piece_point(const struct pairing *pairing, const struct piece *piece, bary at,
                 struct contact_point *point);

/* The same at a point of the piece's face, which may lie outside the piece. */
void piece_face_point(const struct pairing *pairing, const struct piece *piece, bary at,
                      struct contact_point *point);

/* Splits the relative motion into the gap that remains and the slip. */
double contact_point_gap(const struct contact_point *point, const vec *displacement, vec *slip);

/* The direction of an obstacle's pressure at a point, and the point's distance from it. */
vec obstacle_direction(const struct job_obstacle *obstacle, vec point, double *distance);

#endif
