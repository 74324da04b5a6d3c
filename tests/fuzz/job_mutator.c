/* Random changes to bytes seldom leave valid JSON, so most mutations change the tree instead. */
#include <jansson.h>
#include <stdint.h>
#include <stdlib.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);

/* A member of an object, or with no key an item of an array. */
struct slot {
    json_t *parent;
    const char *key;
    size_t index;
    json_t *value;
};

/* Keeps each slot with a chance of one in the number seen, which leaves a uniform choice. */
static void pick_slot(json_t *parent, unsigned *seed, int *seen, struct slot *picked)
{
    void *member = json_object_iter(parent);
    for (size_t i = 0; member || i < json_array_size(parent); i++) {
        json_t *value = member ? json_object_iter_value(member) : json_array_get(parent, i);
        if (rand_r(seed) % ++*seen == 0) {
            *picked = (struct slot){parent, json_object_iter_key(member), i, value};
        }
        pick_slot(value, seed, seen, picked);
        member = json_object_iter_next(parent, member);
    }
}

static struct slot random_slot(json_t *document, unsigned *seed)
{
    struct slot slot = {0};
    int seen = 0;
    pick_slot(document, seed, &seen, &slot);
    return slot;
}

static json_t *replacement(const json_t *old, const json_t *other, unsigned *seed)
{
    static const double factors[] = {0, -1, 0.5, 1 + 1e-9, 1 - 1e-15, 1e-48, 1e-300, 1e12, 1e48};
    if (json_is_number(old) && rand_r(seed) % 4) {
        double factor = factors[rand_r(seed) % (sizeof factors / sizeof *factors)];
        double value = json_number_value(old);
        return json_real(rand_r(seed) % 2 ? value * factor : value + rand_r(seed) % 9 - 4);
    }
    return json_deep_copy(other);
}

static void mutate_tree(json_t *document, unsigned *seed)
{
    struct slot slot = random_slot(document, seed);
    struct slot other = random_slot(document, seed);
    int action = rand_r(seed) % 8;
    if (action == 0 && slot.key) {
        json_object_del(slot.parent, slot.key);
    } else if (action == 0) {
        json_array_remove(slot.parent, slot.index);
    } else if (action == 1 && slot.key && other.key) {
        json_object_set_new(slot.parent, other.key, json_deep_copy(other.value));
    } else if (action == 1) {
        json_array_append_new(slot.parent, json_deep_copy(slot.value));
    } else if (slot.key) {
        json_object_set_new(slot.parent, slot.key, replacement(slot.value, other.value, seed));
    } else {
        json_array_set_new(slot.parent, slot.index, replacement(slot.value, other.value, seed));
    }
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    json_t *document = rand_r(&seed) % 4 ? json_loadb((const char *)data, size, 0, NULL) : NULL;
    if (!document) {
        return LLVMFuzzerMutate(data, size, room);
    }
    mutate_tree(document, &seed);
    size_t written = json_dumpb(document, (char *)data, room, JSON_COMPACT);
    json_decref(document);
    return written <= room ? written : size;
}
