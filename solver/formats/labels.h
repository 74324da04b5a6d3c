/* From a file's numbers for its nodes or elements, which may have gaps, to indices. */
#ifndef ABUT_FORMATS_LABELS_H
#define ABUT_FORMATS_LABELS_H

#include "base/pool.h"
#include "base/vec.h"

/* A zeroed table is empty. */
struct import_labels {
    size_t count;
    size_t capacity;
    struct import_label {
        int64_t label;
        index_t index;
    } * entries;     /* in the order added */
    uint32_t *slots; /* a hash table of entry numbers from 1; NULL while labels are consecutive */
    size_t slot_count;
    uint64_t seed;
};

/* The label must be new. Fails only for want of memory. */
bool import_labels_add(struct pool *pool, struct import_labels *labels, int64_t label,
                       index_t index);

/* -1 for an unknown label. */
index_t import_labels_find(const struct import_labels *labels, int64_t label);

/* Scatters the bits of a number, one to one (SplitMix64's finaliser). */
uint64_t import_mix(uint64_t bits);

#endif
