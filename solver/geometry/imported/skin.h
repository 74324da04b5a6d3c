/* The outside of the imported bodies, while its surfaces are being recognised.
 *
 * A ridge is where a face meets the next: number face * dim + k is its node k in 2D, and its edge k
 * in 3D. A plate is a connected set of faces in one plane, or a single bent face. */
#ifndef ABUT_GEOMETRY_IMPORTED_SKIN_H
#define ABUT_GEOMETRY_IMPORTED_SKIN_H

#include "geometry/imported/imported.h"

/* cos 31 degrees: a regular polygon of twelve sides or more counts as a circle. */
#define SKIN_CREASE_COSINE 0.857167

enum skin_join {
    SKIN_SHARP,
    SKIN_RENAMED, /* gentle, but between plane faces with different names */
    SKIN_GENTLE,
    SKIN_LEVEL, /* in one plane, as far as these two faces can tell */
};

struct skin_face {
    double area;        /* a length in 2D */
    double slack;       /* how far rounding may have put a node off its surface */
    double plane_slack; /* likewise, but never so much as to hide a kink typed with few digits */
    bool is_bent;       /* its mid-side nodes leave the plane of its corners */
    bool has_middles;   /* its body has bends, so that a straight edge is known to be straight */
    bool in_contact;
    index_t plate;
};

struct skin_plate {
    index_t first; /* of its faces in `members` */
    index_t end;
    vec normal;
    double area;
    double turn;   /* the greatest angle to another facet of the same curve */
    bool is_wide;  /* more than one face across, which no facet of a curve is */
    bool is_flat;  /* the verdict: it is a true plane */
    bool is_given; /* it lies on a shape that was fitted to mid-side nodes */
    index_t fit;   /* or -1 */
};

struct skin {
    struct pool pool;
    struct imported *imported;
    int dim;
    index_t face_count;
    struct skin_face *faces;
    index_t *across;      /* for each ridge, the other face's, or -1 */
    unsigned char *joins; /* for each ridge, an enum skin_join */
    index_t plate_count;
    struct skin_plate *plates;
    index_t *members;
};

/* Each ridge of each face of a plate. */
#define SKIN_EACH_RIDGE(ridge, skin, plate)                                                        \
    for (index_t at_ = (skin)->plates[plate].first * (skin)->dim, (ridge) = 0;                     \
         at_ < (skin)->plates[plate].end * (skin)->dim &&                                          \
         ((ridge) = (skin)->members[at_ / (skin)->dim] * (skin)->dim + at_ % (skin)->dim) >= 0;    \
         at_++)

/* The other plate beyond a ridge that is at least so gentle, or -1. */
static inline index_t skin_beyond(const struct skin *skin, index_t ridge, enum skin_join least)
{
    if (skin->joins[ridge] < least) {
        return -1;
    }
    index_t plate = skin->faces[skin->across[ridge] / skin->dim].plate;
    return plate == skin->faces[ridge / skin->dim].plate ? -1 : plate;
}

/* Any face of a plate: they are alike but for their slack. */
static inline const struct skin_face *skin_face_of(const struct skin *skin, index_t plate)
{
    return &skin->faces[skin->members[skin->plates[plate].first]];
}

/* The corner, numbered like a ridge, at a ridge's far end. In 2D it is its own. */
static inline index_t skin_ridge_end(const struct skin *skin, index_t ridge)
{
    return skin->dim == 2 ? ridge : ridge - ridge % 3 + (ridge + 1) % 3;
}

/* 1 in 2D. */
double skin_ridge_length(const struct skin *skin, index_t ridge);

/* The stages, in order. Each is false when memory is short. */
bool skin_find_plates(struct skin *skin);
bool skin_fit_regions(struct skin *skin);
bool skin_find_flats(struct skin *skin);
bool skin_smooth(struct skin *skin);

#endif
