/* A mesh written in the job: {nodes, cells, boundaries}. */
#include "job/parser.h"

/* One slip in a generated list is usually repeated in all of it. */
enum {
    MAX_FAULTS_IN_A_LIST = 5
};

static bool read_nodes(struct job_node at, struct import_source *source)
{
    int dim = at.parser->job->dim;
    int count = job_read_length(at, dim + 1, IMPORT_MAX_ITEMS);
    int faults = count < 0;
    for (int i = 0; i < count; i++) {
        struct job_node node = job_item(&at, i);
        vec position = {0};
        /* Exporters write z in 2D too. */
        int given = json_array_size(node.json) == 3 ? 3 : dim;
        faults += faults < MAX_FAULTS_IN_A_LIST && !job_read_vector(node, given, &position);
        if (!import_add_node(source, position, position)) {
            return false;
        }
    }
    return faults == 0;
}

/* Reads an element of that dimension, which its number of nodes identifies. */
static bool read_element(struct job_node at, int dim, struct import_source *source)
{
    static const char *const wanted[] = {
        [1] = "a list of 2 node indices",
        [2] = "a list of 3 or 4 node indices",
        [3] = "a list of 4, 5, 6 or 8 node indices",
    };
    int count = (int)json_array_size(at.json);
    enum import_kind kind = IMPORT_LINE;
    while (import_shapes[kind].dim != dim || import_shapes[kind].corner_count != count) {
        if (kind++ == IMPORT_HEXAHEDRON) {
            return job_refuse(at, "expected %s", wanted[dim]);
        }
    }
    index_t corners[IMPORT_MAX_CORNERS] = {0};
    for (int i = 0; i < count; i++) {
        if (!job_read_integer(job_item(&at, i), 0, source->node_count - 1, &corners[i])) {
            return false;
        }
    }
    struct import_element element = {.kind = kind, .label = (int64_t)at.index};
    return import_add_element(source, element, corners);
}

static bool read_elements(struct job_node at, int dim, struct import_source *source)
{
    int count = job_read_length(at, 1, IMPORT_MAX_ITEMS);
    int faults = count < 0;
    for (int i = 0; i < count && faults < MAX_FAULTS_IN_A_LIST; i++) {
        faults += !read_element(job_item(&at, i), dim, source);
    }
    return faults == 0;
}

static bool read_boundary(struct job_node at, struct import_source *source)
{
    index_t first = source->element_count;
    if (!job_check_name(at, at.key) || !read_elements(at, at.parser->job->dim - 1, source)) {
        return false;
    }
    int set = import_add_set(source, at.key);
    bool sound = set >= 0;
    for (index_t face = first; sound && face < source->element_count; face++) {
        sound = import_list_add(&source->pool, &source->sets[set].members[IMPORT_ELEMENTS], face);
    }
    return sound;
}

bool job_read_inline_mesh(struct job_node at, struct import_source *source)
{
    bool sound = read_nodes(job_member(&at, "nodes"), source);
    if (source->node_count == 0) {
        return false;
    }
    sound &= read_elements(job_member(&at, "cells"), at.parser->job->dim, source);
    struct job_node boundaries = job_member(&at, "boundaries");
    if (job_read_entries(boundaries, 0, JOB_MAX_ITEMS) < 0) {
        return false;
    }
    JOB_EACH_ENTRY (entry, &boundaries) {
        sound &= read_boundary(entry, source);
    }
    return sound;
}
