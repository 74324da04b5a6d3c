#include "formats/element_map.h"

/* The part that each node after the corners is the middle of, in hexadecimal bits. Edges come first
 * in both formats, but in different orders. */
static const unsigned char node_parts[][2][IMPORT_MAX_NODES - IMPORT_MAX_CORNERS] = {
    [IMPORT_TRIANGLE] = {{0x3, 0x6, 0x5}, {0x3, 0x6, 0x5}},
    [IMPORT_QUADRILATERAL] = {{0x3, 0x6, 0xC, 0x9, 0xF}, {0x3, 0x6, 0xC, 0x9, 0xF}},
    [IMPORT_TETRAHEDRON] = {[IMPORT_GMSH] = {0x3, 0x6, 0x5, 0x9, 0xC, 0xA},
                            [IMPORT_ABAQUS] = {0x3, 0x6, 0x5, 0x9, 0xA, 0xC}},
    [IMPORT_PYRAMID] = {[IMPORT_GMSH] = {0x03, 0x09, 0x11, 0x06, 0x12, 0x0C, 0x14, 0x18, 0x0F},
                        [IMPORT_ABAQUS] = {0x03, 0x06, 0x0C, 0x09, 0x11, 0x12, 0x14, 0x18}},
    [IMPORT_PRISM] = {[IMPORT_GMSH] = {0x03, 0x05, 0x09, 0x06, 0x12, 0x24, 0x18, 0x28, 0x30, 0x1B,
                                       0x2D, 0x36},
                      [IMPORT_ABAQUS] = {0x03, 0x06, 0x05, 0x18, 0x30, 0x28, 0x09, 0x12, 0x24}},
    [IMPORT_HEXAHEDRON] = {[IMPORT_GMSH] = {0x03, 0x09, 0x11, 0x06, 0x22, 0x0C, 0x44, 0x88, 0x30,
                                            0x90, 0x60, 0xC0, 0x0F, 0x33, 0x99, 0x66, 0xCC, 0xF0,
                                            0xFF},
                           [IMPORT_ABAQUS] = {0x03, 0x06, 0x0C, 0x09, 0x30, 0x60, 0xC0, 0x90, 0x11,
                                              0x22, 0x44, 0x88, 0xFF, 0x0F, 0xF0, 0x33, 0x66, 0xCC,
                                              0x99}},
};

/* A middle and the mean of two ends are each rounded once; the rest is for truncation. */
#define NOISE_FACTOR 3

/* A half circle's middle is half its chord away from the chord's. */
#define GREATEST_BEND 0.75

static int size_of(unsigned part)
{
    return __builtin_popcount(part);
}

/* Only elements with a quadrilateral are ever cut, so simplices need no reference shape. */
static vec reference_corner(enum import_kind kind, int corner)
{
    if (kind == IMPORT_PRISM) {
        return (vec){{corner % 3 == 1, corner % 3 == 2, corner >= 3}};
    }
    if (kind == IMPORT_PYRAMID && corner == 4) {
        return (vec){{0.5, 0.5, 1}};
    }
    return (vec){{corner % 4 == 1 || corner % 4 == 2, corner % 4 >= 2, corner >= 4}};
}

static vec reference_centre(enum import_kind kind, unsigned part)
{
    vec sum = {0};
    for (int i = 0; i < IMPORT_MAX_CORNERS; i++) {
        sum = vec_step(sum, part >> i & 1, reference_corner(kind, i));
    }
    return vec_scale(1.0 / size_of(part), sum);
}

/* The first-order shape function, anywhere but at a pyramid's apex. */
static double corner_weight(enum import_kind kind, int corner, vec at)
{
    vec own = reference_corner(kind, corner);
    double level = own.c[2] > 0 ? at.c[2] : 1 - at.c[2];
    if (kind == IMPORT_PRISM) {
        return level * (corner % 3 == 0 ? 1 - at.c[0] - at.c[1] : at.c[corner % 3 - 1]);
    }
    for (int i = 0; i < 2 && !(kind == IMPORT_PYRAMID && corner == 4); i++) {
        double along = kind == IMPORT_PYRAMID ? (at.c[i] - at.c[2] / 2) / (1 - at.c[2]) : at.c[i];
        level *= own.c[i] > 0 ? along : 1 - along;
    }
    return level;
}

static double weight_of(const double *weights, unsigned part)
{
    double sum = 0;
    for (int i = 0; i < IMPORT_MAX_CORNERS; i++) {
        sum += part >> i & 1 ? weights[i] : 0;
    }
    return sum;
}

/* n^2 (product of the part's n weights)^(2/n) is 1 at the part's centre and fades from it as a
 * square. The serendipity functions fade linearly across each pair of parallel faces. */
static double bubble_weight(enum import_kind kind, unsigned part, const double *weights)
{
    int size = size_of(part);
    double product = 1;
    for (int i = 0; i < IMPORT_MAX_CORNERS; i++) {
        product *= part >> i & 1 ? weights[i] : 1;
    }
    if (product <= 0) {
        return 0;
    }
    double fading = weight_of(weights, part);
    if (kind == IMPORT_PRISM && size == 4) {
        fading = 1;
    } else if (kind == IMPORT_PRISM && !(part & part >> 3)) {
        fading = weight_of(weights, part & 0x07 ? 0x07 : 0x38);
    } else if (kind == IMPORT_PYRAMID) {
        fading = part & 0x10 ? 1 : fading / (1 - weights[4]);
    }
    return size * size * pow(product, 2.0 / size) / fading;
}

vec element_map_between(const struct element_map *map, unsigned first, unsigned second)
{
    vec at = vec_scale(
        0.5, vec_add(reference_centre(map->kind, first), reference_centre(map->kind, second)));
    double weights[IMPORT_MAX_CORNERS] = {0};
    vec image = {0};
    for (int i = 0; i < import_shapes[map->kind].corner_count; i++) {
        weights[i] = corner_weight(map->kind, i, at);
        image = vec_step(image, weights[i], map->corners[i]);
    }
    for (int i = 0; i < map->bubble_count; i++) {
        const struct element_bubble *bubble = &map->bubbles[i];
        image = vec_step(image, bubble_weight(map->kind, bubble->part, weights), bubble->height);
    }
    return image;
}

bool element_map_has_bent_edge(const struct element_map *map, unsigned part)
{
    for (int i = 0; i < map->bubble_count; i++) {
        const struct element_bubble *bubble = &map->bubbles[i];
        if (size_of(bubble->part) == 2 && !(bubble->part & ~part) && vec_norm(bubble->height) > 0) {
            return true;
        }
    }
    return false;
}

bool element_offset_is_noise(const struct import_body *body, vec offset, vec first, vec second)
{
    double size = vec_norm(offset);
    struct rounding rounding = body->mesh->rounding;
    if (size <= rounding.least) {
        return true;
    }
    vec direction = vec_scale(1 / size, offset);
    return size <= NOISE_FACTOR * fmax(rounding_along(rounding, first, direction),
                                       rounding_along(rounding, second, direction));
}

/* A node that is only shifted along a straight edge, as at a crack's tip, leaves it straight. */
static bool add_edge(const struct import_body *body, struct element_map *map, unsigned part,
                     const index_t *nodes, int order)
{
    vec first = map->corners[__builtin_ctz(part)];
    vec second = map->corners[__builtin_ctz(part & (part - 1))];
    vec middle = vec_scale(0.5, vec_add(first, second));
    vec height = vec_sub(import_position(body, nodes[0]), middle);
    if (order == 3) {
        height = vec_add(height, vec_sub(import_position(body, nodes[1]), middle));
        height = vec_scale(9.0 / 16, height);
    }
    vec chord = vec_sub(second, first);
    if (vec_norm(chord) == 0 ||
        element_offset_is_noise(body, vec_reject(height, vec_unit(chord)), first, second)) {
        height = (vec){0};
    }
    map->bubbles[map->bubble_count++] = (struct element_bubble){part, height};
    return vec_norm(height) <= GREATEST_BEND * vec_norm(chord);
}

bool element_map_make(const struct import_body *body, index_t element, struct element_map *map)
{
    const struct import_element *own = &body->source->elements[element];
    const index_t *nodes = body->source->corners.items + own->first;
    const unsigned char *parts = node_parts[own->kind][own->ordering];
    int corner_count = import_shapes[own->kind].corner_count;
    *map = (struct element_map){.kind = own->kind};
    for (int i = 0; i < corner_count; i++) {
        map->corners[i] = import_position(body, nodes[i]);
    }
    nodes += corner_count;
    int step = own->is_cubic ? 2 : 1;
    bool sound = true;
    for (int size = 2; size <= (own->is_cubic ? 2 : corner_count); size *= 2) {
        for (int i = 0; i < own->middle_count / step; i++) {
            if (size_of(parts[i]) != size) {
                continue;
            }
            if (size == 2) {
                sound &= add_edge(body, map, parts[i], nodes + (size_t)i * step, step + 1);
                continue;
            }
            vec height = vec_sub(import_position(body, nodes[i]),
                                 element_map_between(map, parts[i], parts[i]));
            map->bubbles[map->bubble_count++] = (struct element_bubble){parts[i], height};
        }
    }
    return sound;
}
