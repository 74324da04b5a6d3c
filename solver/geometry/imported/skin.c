/* Measures the faces of the imported bodies and how they meet, and runs the stages of skin.h. */
#include "geometry/imported/skin.h"

#include <stdlib.h>

#include "mesh/faces.h"

/* Shares of a body's greatest coordinate. A CAD kernel leaves the first in nodes however many
 * digits they have; six digits leave less than the second. */
static const double kernel_noise = 1e-8;
static const double six_digits = 1.5e-5;

/* Quadratic patches of one smooth surface meet at a small share of the angle that they turn by:
 * 0.14 where four make a circle. */
static const double patch_kink = 0.25;

struct keyed_ridge {
    index_t nodes[2]; /* sorted; equal in 2D */
    index_t ridge;
};

static int compare_ridges(const void *a, const void *b)
{
    const index_t *first = ((const struct keyed_ridge *)a)->nodes;
    const index_t *second = ((const struct keyed_ridge *)b)->nodes;
    int at = first[0] == second[0];
    return (first[at] > second[at]) - (first[at] < second[at]);
}

/* An edge with more than two faces is left unpaired. */
static bool pair_ridges(struct skin *skin)
{
    const index_t *facets = skin->imported->mesh->facets;
    index_t count = skin->face_count * skin->dim;
    struct keyed_ridge *keys = pool_alloc(&skin->pool, (size_t)count, sizeof(*keys));
    if (!keys) {
        return false;
    }
    for (index_t ridge = 0; ridge < count; ridge++) {
        index_t a = facets[ridge];
        index_t b = facets[skin_ridge_end(skin, ridge)];
        keys[ridge] = (struct keyed_ridge){{a < b ? a : b, a < b ? b : a}, ridge};
        skin->across[ridge] = -1;
    }
    qsort(keys, (size_t)count, sizeof(*keys), compare_ridges);
    for (index_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_ridges(&keys[first], &keys[end]) == 0) {
            end++;
        }
        if (end == first + 2) {
            skin->across[keys[first].ridge] = keys[first + 1].ridge;
            skin->across[keys[first + 1].ridge] = keys[first].ridge;
        }
    }
    pool_free(&skin->pool, keys);
    return true;
}

static void measure_face(struct skin *skin, index_t index, const struct job_mesh *given,
                         double largest)
{
    struct imported_face *face = &skin->imported->faces[index];
    struct skin_face *own = &skin->faces[index];
    vec points[3];
    for (int i = 0; i < 3; i++) {
        points[i] = imported_corner(skin->imported, index, i);
    }
    vec area = faces_normal(skin->dim, points);
    face->normal = vec_unit(area);
    own->area = vec_norm(area) / (skin->dim - 1);
    own->slack = kernel_noise * largest;
    for (int i = 0; i < skin->dim; i++) {
        own->slack = fmax(own->slack, 2 * rounding_along(given->rounding, points[i], face->normal));
    }
    own->plane_slack = fmin(own->slack, six_digits * largest);
    own->has_middles = given->bends != NULL;
    for (int i = 0; i < imported_edge_count(skin->imported); i++) {
        /* A bend in the plane is itself tilted by the rounding of the corners. */
        own->is_bent |=
            fabs(vec_dot(face->bends[i], face->normal)) > (skin->dim - 2) * 1.5 * own->slack;
    }
}

static bool measure_faces(struct skin *skin, const struct job *job)
{
    const struct imported *imported = skin->imported;
    double *largest = pool_alloc(&skin->pool, (size_t)job->body_count, sizeof(*largest));
    bool *in_contact = pool_alloc(&skin->pool, (size_t)job->boundary_count, sizeof(*in_contact));
    if (!largest || !in_contact) {
        return false;
    }
    for (int i = 0; i < 2 * job->contact_count; i++) {
        struct job_selection on = job->contacts[i / 2].sides[i % 2].on;
        for (int k = 0; k < on.count; k++) {
            in_contact[on.boundaries[k]] = true;
        }
    }
    for (index_t face = 0; face < skin->face_count; face++) {
        int body = imported->faces[face].body;
        largest[body] = fmax(largest[body], vec_norm(imported_corner(imported, face, 0)));
    }
    for (index_t face = 0; face < skin->face_count; face++) {
        int body = imported->faces[face].body;
        measure_face(skin, face, &job->bodies[body].geometry.mesh, largest[body]);
        for (index_t set = imported->faces[face].names; set >= 0;
             set = imported->names.items[set].rest) {
            skin->faces[face].in_contact |= in_contact[imported->names.items[set].boundary];
        }
    }
    return true;
}

double skin_ridge_length(const struct skin *skin, index_t ridge)
{
    const struct mesh *mesh = skin->imported->mesh;
    return skin->dim == 2 ? 1
                          : vec_distance(mesh->nodes[mesh->facets[ridge]],
                                         mesh->nodes[mesh->facets[skin_ridge_end(skin, ridge)]]);
}

/* Of a face's far corner over one of its ridges. */
static double height_over(const struct skin *skin, index_t ridge)
{
    return (skin->dim - 1) * skin->faces[ridge / skin->dim].area / skin_ridge_length(skin, ridge);
}

static vec normal_at(const struct skin *skin, index_t ridge)
{
    index_t face = ridge / skin->dim;
    if (!skin->faces[face].is_bent) {
        return skin->imported->faces[face].normal;
    }
    return imported_patch_normal(skin->imported, face, ridge % skin->dim,
                                 skin_ridge_end(skin, ridge) % skin->dim);
}

static double turn_across(const struct skin *skin, index_t face)
{
    double turn = 0;
    for (int i = 0; skin->faces[face].is_bent && i < skin->dim; i++) {
        turn = fmax(turn, 2 * vec_distance(imported_patch_normal(skin->imported, face, i, i),
                                           skin->imported->faces[face].normal));
    }
    return turn;
}

static enum skin_join judge_join(const struct skin *skin, index_t ridge, index_t other)
{
    index_t a = ridge / skin->dim;
    index_t b = other / skin->dim;
    const struct skin_face *faces = skin->faces;
    vec normals[2] = {normal_at(skin, ridge), normal_at(skin, other)};
    double kink = vec_distance(normals[0], normals[1]);
    double leverage = 1 / height_over(skin, ridge) + 1 / height_over(skin, other);
    /* Bends within the slack were read as none, and a bend tilts its ends by 4 bend / length. */
    double hidden = 12 * fmax(faces[a].slack, faces[b].slack) * leverage;
    if (vec_dot(normals[0], normals[1]) <= SKIN_CREASE_COSINE) {
        return SKIN_SHARP;
    }
    if (faces[a].is_bent || faces[b].is_bent) {
        double turn = fmax(turn_across(skin, a), turn_across(skin, b));
        return kink <= patch_kink * turn + hidden ? SKIN_GENTLE : SKIN_SHARP;
    }
    if (faces[a].has_middles && kink > hidden) {
        return SKIN_SHARP;
    }
    if (skin->imported->faces[a].names != skin->imported->faces[b].names) {
        return SKIN_RENAMED;
    }
    bool is_level = kink <= fmax(faces[a].plane_slack, faces[b].plane_slack) * leverage;
    return is_level ? SKIN_LEVEL : SKIN_GENTLE;
}

bool imported_recognise(struct imported *imported, const struct job *job)
{
    struct skin skin = {.imported = imported,
                        .dim = imported->mesh->dim,
                        .face_count = imported->mesh->facet_count};
    index_t ridge_count = skin.face_count * skin.dim;
    bool ok = POOL_ARRAY(&skin.pool, skin.faces, skin.face_count) &&
              POOL_ARRAY(&skin.pool, skin.across, ridge_count) &&
              POOL_ARRAY(&skin.pool, skin.joins, ridge_count) && pair_ridges(&skin) &&
              measure_faces(&skin, job);
    for (index_t ridge = 0; ok && ridge < ridge_count; ridge++) {
        index_t other = skin.across[ridge];
        if (other > ridge) {
            skin.joins[ridge] = (unsigned char)judge_join(&skin, ridge, other);
            skin.joins[other] = skin.joins[ridge];
        }
    }
    ok = ok && skin_find_plates(&skin) && skin_fit_regions(&skin) && skin_find_flats(&skin) &&
         skin_smooth(&skin);
    pool_release(&skin.pool);
    return ok;
}
