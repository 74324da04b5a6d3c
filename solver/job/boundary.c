/* The table of named boundaries, and references to them as body.boundary. */
#include <stdio.h>
#include <strings.h>

#include "job/parser.h"
#include "json/report.h"

static void join_names(const struct job_body *body, const char *name, char full[JOB_FULL_NAME_SIZE])
{
    snprintf(full, JOB_FULL_NAME_SIZE, "%s.%s", body->name, name);
}

static int find_own(const struct job_parser *parser, int body, const char *name)
{
    char full[JOB_FULL_NAME_SIZE];
    join_names(&parser->job->bodies[body], name, full);
    int id = job_names_exact(&parser->boundaries, full);
    return id >= 0 && parser->job->boundaries[id].body == body ? id : -1;
}

bool job_has_boundary(const struct job_parser *parser, int body, const char *name)
{
    return find_own(parser, body, name) >= 0;
}

int job_declare_boundary(struct job_parser *parser, int body, const char *name)
{
    struct job *job = parser->job;
    int id = body < 0 ? -1 : find_own(parser, body, name);
    if (body < 0 || id >= 0) {
        return id;
    }
    struct job_boundary *grown =
        budget_grow(&job->pool, job->boundaries, &parser->boundary_capacity,
                    (size_t)job->boundary_count + 1, sizeof *grown);
    if (!grown) {
        return -1;
    }
    job->boundaries = grown;
    id = job->boundary_count++;
    grown[id] = (struct job_boundary){.body = body, .name = job_keep(parser, name)};

    char full[JOB_FULL_NAME_SIZE];
    join_names(&job->bodies[body], name, full);
    int other = job_names_exact(&parser->boundaries, full);
    if (other >= 0 && strcmp(grown[other].name, name) != 0) {
        job_note_boundary(parser->refusals, &job->bodies[body], name,
                          "fits boundaries of two bodies; take the dot out of a body's name");
    }
    job_names_add(&parser->boundaries, full, id);
    return id;
}

void job_note_boundary(json_t *notes, const struct job_body *body, const char *name,
                       const char *note)
{
    char full[JOB_FULL_NAME_SIZE];
    join_names(body, name, full);
    if (!note) {
        json_object_del(notes, full);
    } else if (json_object_set_new_nocheck(notes, full, json_string_nocheck(note)) != 0) {
        budget_exhaust();
    }
}

/* The body that a reference starts with, or -1. */
static int body_meant(const struct job *job, const char *reference)
{
    for (int i = 0; i < job->body_count; i++) {
        size_t length = strlen(job->bodies[i].name);
        if (length > 0 && strncasecmp(reference, job->bodies[i].name, length) == 0 &&
            (reference[length] == '.' || reference[length] == '\0')) {
            return i;
        }
    }
    return -1;
}

static void explain_unknown(struct job_node at, const char *reference, bool obstacles_too)
{
    const struct job_parser *parser = at.parser;
    if (job_report_is_full(parser->report) || !budget_work(parser->job->body_count)) {
        return;
    }
    int body = body_meant(parser->job, reference);
    bool may_be_right =
        body >= 0 ? !parser->body_states[body].names_known
                  : parser->bodies.incomplete || (obstacles_too && parser->obstacles.incomplete);
    if (may_be_right) {
        return; /* the fault that hides it has been reported */
    }
    struct hint hint = {.wrong = reference};
    struct job_node obstacles = {.json =
                                     obstacles_too && body < 0 ? parser->obstacles.exact : NULL};
    struct job_node boundaries = {.json = parser->boundaries.exact};
    JOB_EACH_ENTRY (entry, &obstacles) {
        hint_offer(&hint, entry.key);
    }
    JOB_EACH_ENTRY (entry, &boundaries) {
        if (body < 0 || parser->job->boundaries[json_integer_value(entry.json)].body == body) {
            hint_offer(&hint, entry.key);
        }
    }
    job_fault(at, "unknown boundary%s \"%.200s\"; %s%s", obstacles.json ? " or obstacle" : "",
              reference, hint_text(&hint),
              hint.count ? "" : "; name one with \"edge\" or the body's \"boundaries\"");
}

static int read_boundary(struct job_node at, bool obstacles_too)
{
    struct job_parser *parser = at.parser;
    const char *reference = json_string_value(at.json);
    if (!reference) {
        job_fault_type(at, "a boundary as \"body.boundary\"");
        return -1;
    }
    int id = job_names_find(&parser->boundaries, reference);
    char full[JOB_FULL_NAME_SIZE];
    snprintf(full, sizeof full, "%s", reference);
    if (id >= 0) {
        const struct job_boundary *boundary = &parser->job->boundaries[id];
        join_names(&parser->job->bodies[boundary->body], boundary->name, full);
    }
    const char *refusal = json_string_value(json_object_get(parser->refusals, full));
    const char *caution = json_string_value(json_object_get(parser->cautions, full));
    if (refusal) {
        job_fault(at, "\"%s\" %s", full, refusal);
        return -1;
    }
    if (id < 0 && job_names_find(&parser->obstacles, reference) >= 0) {
        job_fault(at,
                  "\"%s\" is an obstacle, which can only be a whole side of a contact; to move "
                  "it, give it a \"displacement\"",
                  full);
    } else if (id < 0) {
        explain_unknown(at, reference, obstacles_too);
    } else if (caution) {
        job_warn(parser, "boundary \"%s\" %s", full, caution);
        json_object_del(parser->cautions, full);
    }
    return id;
}

bool job_selection_has(const struct job_selection *selection, int boundary)
{
    for (int i = 0; i < selection->count; i++) {
        if (selection->boundaries[i] == boundary) {
            return true;
        }
    }
    return false;
}

bool job_read_selection(struct job_node at, bool is_side, struct job_selection *selection)
{
    bool is_list = json_is_array(at.json);
    int count = is_list ? job_read_length(at, 1, JOB_MAX_ITEMS) : 1;
    if (count < 0 || !budget_work((double)count * count) ||
        !BUDGET_ARRAY(&at.parser->job->pool, selection->boundaries, count)) {
        return false;
    }
    bool sound = true;
    for (int i = 0; i < count; i++) {
        int id = read_boundary(is_list ? job_item(&at, i) : at, is_side && !is_list);
        sound &= id >= 0;
        if (id >= 0 && !job_selection_has(selection, id)) {
            selection->boundaries[selection->count++] = id;
        }
    }
    return sound;
}
