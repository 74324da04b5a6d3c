#include "json/name_table.h"

#include <ctype.h>
#include <string.h>

#include "json/budget.h"
#include "json/hint.h"
#include "json/report.h"

static bool fold(const char *name, char folded[JOB_FULL_NAME_SIZE])
{
    size_t length = strlen(name);
    for (size_t i = 0; i <= length && length < JOB_FULL_NAME_SIZE; i++) {
        folded[i] = (char)tolower((unsigned char)name[i]);
    }
    return length < JOB_FULL_NAME_SIZE;
}

static int look_up(const json_t *table, const char *key)
{
    const json_t *index = json_object_get(table, key);
    return index ? (int)json_integer_value(index) : -1;
}

static void enter(json_t **table, const char *key, int index)
{
    *table = *table ? *table : json_object();
    if (json_object_set_new_nocheck(*table, key, json_integer(index)) != 0) {
        budget_exhaust();
    }
}

void job_names_add(struct job_names *names, const char *name, int index)
{
    char folded[JOB_FULL_NAME_SIZE];
    enter(&names->exact, name, index);
    if (fold(name, folded)) {
        enter(&names->folded, folded, json_object_get(names->folded, folded) ? -1 : index);
    }
}

int job_names_exact(const struct job_names *names, const char *name)
{
    return look_up(names->exact, name);
}

int job_names_find(const struct job_names *names, const char *name)
{
    char folded[JOB_FULL_NAME_SIZE];
    int index = job_names_exact(names, name);
    return index < 0 && fold(name, folded) ? look_up(names->folded, folded) : index;
}

void job_names_release(struct job_names *names)
{
    json_decref(names->exact);
    json_decref(names->folded);
    *names = (struct job_names){0};
}

bool job_check_name(struct job_node at, const char *name)
{
    if (name[0] == '\0' || strlen(name) > JOB_MAX_NAME) {
        return job_refuse(at, "a name needs 1 to %d bytes", JOB_MAX_NAME);
    }
    for (const char *c = name; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == 0x7F) {
            return job_refuse(at, "a name cannot hold a line break, tab or other control "
                                  "character; remove it");
        }
    }
    return true;
}

const char *job_read_name(struct job_node at)
{
    const char *name = job_read_string(at);
    return name && job_check_name(at, name) ? name : NULL;
}

int job_read_reference(struct job_node at, const struct job_names *names, const char *noun)
{
    const char *name = job_read_string(at);
    int index = name ? job_names_find(names, name) : -1;
    if (name && index < 0 && !names->incomplete && !job_report_is_full(at.report)) {
        struct hint hint = {.wrong = name};
        struct job_node table = {.json = names->exact};
        JOB_EACH_ENTRY (entry, &table) {
            hint_offer(&hint, entry.key);
        }
        job_fault(at, "unknown %s \"%.200s\"; %s", noun, name, hint_text(&hint));
    }
    return index;
}
