#include "formats/labels.h"

#include <sys/random.h>

#include "json/budget.h"

uint64_t import_mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

/* The slot that holds the label, or the empty one where it belongs. */
static uint32_t *slot_of(const struct import_labels *labels, int64_t label)
{
    size_t at = import_mix((uint64_t)label ^ labels->seed) & (labels->slot_count - 1);
    while (labels->slots[at] && labels->entries[labels->slots[at] - 1].label != label) {
        at = (at + 1) & (labels->slot_count - 1);
    }
    return &labels->slots[at];
}

/* Where the label would be if all were consecutive. */
static uint64_t place_in_run(const struct import_labels *labels, int64_t label)
{
    return (uint64_t)label - (uint64_t)labels->entries[0].label;
}

static bool rehash(struct pool *pool, struct import_labels *labels)
{
    size_t slot_count = 16;
    while (slot_count < 3 * labels->count) {
        slot_count *= 2;
    }
    uint32_t *slots = NULL;
    if (!BUDGET_ARRAY(pool, slots, slot_count)) {
        return false;
    }
    budget_free(pool, labels->slots, labels->slot_count * sizeof *slots);
    labels->slots = slots;
    labels->slot_count = slot_count;
    /* A seed that a file's author cannot know keeps chosen labels from colliding. */
    if (getrandom(&labels->seed, sizeof labels->seed, GRND_NONBLOCK) < 0) {
        labels->seed = (uintptr_t)slots;
    }
    for (size_t i = 0; i < labels->count; i++) {
        *slot_of(labels, labels->entries[i].label) = (uint32_t)i + 1;
    }
    return true;
}

bool import_labels_add(struct pool *pool, struct import_labels *labels, int64_t label,
                       index_t index)
{
    struct import_label *entries =
        budget_grow(pool, labels->entries, &labels->capacity, labels->count + 1, sizeof *entries);
    if (!entries) {
        return false;
    }
    labels->entries = entries;
    entries[labels->count++] = (struct import_label){label, index};
    if (!labels->slots && place_in_run(labels, label) == labels->count - 1) {
        return true;
    }
    if (!labels->slots || 2 * labels->count > labels->slot_count) {
        return rehash(pool, labels);
    }
    *slot_of(labels, label) = (uint32_t)labels->count;
    return true;
}

index_t import_labels_find(const struct import_labels *labels, int64_t label)
{
    if (labels->slots) {
        uint32_t entry = *slot_of(labels, label);
        return entry ? labels->entries[entry - 1].index : -1;
    }
    bool in_run = labels->count > 0 && place_in_run(labels, label) < labels->count;
    return in_run ? labels->entries[place_in_run(labels, label)].index : -1;
}
