/* The one direction of pressure of a contact that has a plane side, from the geometry alone. */
#ifndef ABUT_CONTACT_DIRECTION_H
#define ABUT_CONTACT_DIRECTION_H

#include "contact/face_index.h"

/* Of pressure on the first side; zero if neither is plane. Of two planes that are not parallel, it
 * is the normal of the one that the other's edge touches. */
vec direction_of_contact(const struct space *space, const struct face_index sides[2]);

#endif
