/* Places in the document, and its containers. */
#include "json/node.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "json/budget.h"
#include "json/hint.h"
#include "json/report.h"

static struct job_node child(const struct job_node *parent, const char *key, size_t index,
                             json_t *json)
{
    return (struct job_node){
        parent->report, parent->parser, parent, key, index, json_is_null(json) ? NULL : json};
}

struct job_node job_entry(const struct job_node *object, const char *key)
{
    return child(object, key, 0, json_object_get(object->json, key));
}

struct job_node job_next_entry(const struct job_node *object, const char *key)
{
    void *next = key ? json_object_iter_next(object->json, json_object_key_to_iter(key))
                     : json_object_iter(object->json);
    return child(object, json_object_iter_key(next), 0, json_object_iter_value(next));
}

struct job_node job_member(const struct job_node *object, const char *key)
{
    if (!json_object_get(object->json, key) &&
        budget_work(5.0 * (double)json_object_size(object->json))) {
        JOB_EACH_ENTRY (entry, object) {
            if (strcasecmp(entry.key, key) == 0) {
                return entry;
            }
        }
    }
    return job_entry(object, key);
}

struct job_node job_item(const struct job_node *array, size_t index)
{
    return child(array, NULL, index, json_array_get(array->json, index));
}

static void write_pointer(const struct job_node *node, char pointer[JOB_POINTER_SIZE])
{
    if (node->parent) {
        write_pointer(node->parent, pointer);
        job_pointer_append(pointer, node->key, node->index);
    }
}

void job_fault(struct job_node at, const char *format, ...)
{
    if (job_report_is_full(at.report)) {
        return;
    }
    char pointer[JOB_POINTER_SIZE] = "";
    char detail[JOB_DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    write_pointer(&at, pointer);
    job_report_add(at.report, pointer, detail);
}

void job_fault_type(struct job_node at, const char *wanted)
{
    static const char *const types[] = {
        [JSON_OBJECT] = "an object", [JSON_ARRAY] = "a list",  [JSON_STRING] = "a string",
        [JSON_INTEGER] = "a number", [JSON_REAL] = "a number", [JSON_TRUE] = "true",
        [JSON_FALSE] = "false",      [JSON_NULL] = "null",
    };
    if (!at.json && at.key) {
        job_fault(at, "\"%.80s\" is missing; give %s", at.key, wanted);
    } else {
        job_fault(at, "expected %s, not %s", wanted,
                  at.json ? types[json_typeof(at.json)] : "null");
    }
}

static const char *word_list(struct hint *hint, const char *const *words)
{
    for (; *words; words++) {
        hint_offer(hint, *words);
    }
    return hint->list;
}

/* The key that this project uses for what other programs call otherwise, if the object takes it. */
static const char *synonym(const char *wrong, const char *const *keys)
{
    static const char *const pairs[][2] = {
        {"young", "E"},         {"modulus", "E"},      {"poisson", "nu"},
        {"expansion", "alpha"}, {"mu", "friction"},    {"tolerance", "target_accuracy"},
        {"order", "degree"},    {"angle", "degrees"},  {"constraints", "supports"},
        {"polygon", "outline"}, {"elements", "cells"}, {"interference", "gap"},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        for (const char *const *key = keys; *key; key++) {
            if (strcmp(*key, pairs[i][1]) == 0 &&
                strncasecmp(wrong, pairs[i][0], strlen(pairs[i][0])) == 0) {
                return *key;
            }
        }
    }
    return NULL;
}

static void check_key(struct job_node entry, const char *const *keys)
{
    for (const char *const *key = keys; *key; key++) {
        if (strcasecmp(entry.key, *key) == 0) {
            const char *used = job_member(entry.parent, *key).key;
            if (strcmp(used, entry.key) != 0) {
                job_fault(entry, "duplicate of \"%s\" in another letter case; keep one", used);
            }
            return;
        }
    }
    struct hint hint = {.wrong = entry.key};
    word_list(&hint, keys);
    const char *meant = synonym(entry.key, keys);
    hint.nearest = meant ? meant : hint.nearest;
    job_fault(entry, "unknown key \"%.80s\"; %s", entry.key, hint_text(&hint));
}

bool job_read_object(struct job_node at, const char *const *keys)
{
    if (!json_is_object(at.json)) {
        struct hint hint = {.wrong = ""};
        char wanted[sizeof hint.list + 32];
        snprintf(wanted, sizeof wanted, "an object {%s}", word_list(&hint, keys));
        job_fault_type(at, wanted);
        return false;
    }
    JOB_EACH_ENTRY (entry, &at) {
        if (!job_report_is_full(at.report)) {
            check_key(entry, keys);
        }
    }
    return true;
}

int job_read_variant(struct job_node at, const char *const *keys)
{
    int found = -1;
    for (int i = 0; keys[i]; i++) {
        if (!job_member(&at, keys[i]).json) {
            continue;
        }
        if (found >= 0) {
            job_fault(at, "has both \"%s\" and \"%s\"; keep one", keys[found], keys[i]);
            return -1;
        }
        found = i;
    }
    if (found < 0) {
        struct hint hint = {.wrong = ""};
        job_fault(at, "needs one of: %s", word_list(&hint, keys));
    }
    return found;
}

static int bounded_count(struct job_node at, size_t count, int least, int most)
{
    if (count >= (size_t)least && count <= (size_t)most) {
        return (int)count;
    }
    bool few = count < (size_t)least;
    const char *bound = few ? "at least " : "at most ";
    job_fault(at, "has %zu %s; give %s%d", count, count == 1 ? "entry" : "entries",
              least == most ? "" : bound, few ? least : most);
    return -1;
}

int job_read_length(struct job_node at, int least, int most)
{
    if (!json_is_array(at.json) && (at.json || least > 0)) {
        job_fault_type(at, "a list [...]");
        return -1;
    }
    return bounded_count(at, json_array_size(at.json), least, most);
}

int job_read_entries(struct job_node at, int least, int most)
{
    if (!json_is_object(at.json) && (at.json || least > 0)) {
        job_fault_type(at, "an object {name: ...}");
        return -1;
    }
    return bounded_count(at, json_object_size(at.json), least, most);
}
