/* Obstacles and contact pairs. */
#include <ctype.h>
#include <string.h>

#include "job/parser.h"

static void read_obstacle_shape(struct job_node at, struct job_obstacle *obstacle)
{
    enum {
        PLANE,
        CIRCLE,
        SPHERE,
        CYLINDER
    };
    static const char *const keys[] = {"plane", "circle", "sphere", "cylinder", NULL};
    int dim = at.parser->job->dim;
    int variant = job_read_variant(at, keys);
    if (variant < 0) {
        return;
    }
    struct job_node shape = job_member(&at, keys[variant]);
    if (variant != PLANE && (variant == CIRCLE) != (dim == 2)) {
        job_fault(shape, "a %dD model has no %s; use %s", dim, keys[variant],
                  dim == 2 ? "a circle" : "a sphere or a cylinder");
    } else if (variant == CYLINDER) {
        obstacle->kind = JOB_OBSTACLE_CYLINDER;
        job_read_cylinder(shape, &obstacle->point, &obstacle->direction, &obstacle->radius);
    } else if (variant != PLANE) {
        obstacle->kind = JOB_OBSTACLE_BALL;
        job_read_ball(shape, dim, &obstacle->point, &obstacle->radius);
    } else if (job_read_object(shape, JOB_WORDS("point", "normal"))) {
        obstacle->kind = JOB_OBSTACLE_PLANE;
        job_read_vector(job_member(&shape, "point"), dim, &obstacle->point);
        job_read_direction(job_member(&shape, "normal"), dim, &obstacle->direction);
    }
    obstacle->direction = vec_unit(obstacle->direction);
}

static void read_obstacle(struct job_node at, struct job_obstacle *obstacle)
{
    struct job_parser *parser = at.parser;
    if (!job_read_object(
            at, JOB_WORDS("name", "plane", "circle", "sphere", "cylinder", "displacement"))) {
        parser->obstacles.incomplete = true;
        return;
    }
    struct job_node name = job_member(&at, "name");
    obstacle->name = job_read_new_name(name, &parser->obstacles, (int)at.index);
    if (job_names_exact(&parser->boundaries, obstacle->name) >= 0) {
        job_fault(name, "duplicate name: \"%s\" is also a boundary; rename one", obstacle->name);
    }
    read_obstacle_shape(at, obstacle);
    struct job_node displacement = job_member(&at, "displacement");
    if (displacement.json) {
        job_read_vector(displacement, parser->job->dim, &obstacle->displacement);
    }
}

void job_read_obstacles(struct job_node at)
{
    struct job *job = at.parser->job;
    job->obstacle_count = JOB_LIST(at, 0, job->obstacles);
    at.parser->obstacles.incomplete = at.json && !json_is_array(at.json);
    for (int i = 0; i < job->obstacle_count; i++) {
        read_obstacle(job_item(&at, i), &job->obstacles[i]);
    }
}

static bool read_side(struct job_node at, struct job_side *side)
{
    const char *name = json_string_value(at.json);
    bool is_boundary = !name || job_names_exact(&at.parser->boundaries, name) >= 0;
    side->obstacle = is_boundary ? -1 : job_names_find(&at.parser->obstacles, name);
    return side->obstacle >= 0 || job_read_selection(at, true, &side->on);
}

/* A boundary that both have, or -1. */
static int common_boundary(const struct job_side *a, const struct job_side *b)
{
    if (!budget_work(1 + (double)a->on.count * b->on.count)) {
        return -1;
    }
    for (int i = 0; i < a->on.count; i++) {
        if (job_selection_has(&b->on, a->on.boundaries[i])) {
            return a->on.boundaries[i];
        }
    }
    return -1;
}

static bool sides_overlap(const struct job_side *a, const struct job_side *b)
{
    return (a->obstacle >= 0 && a->obstacle == b->obstacle) || common_boundary(a, b) >= 0;
}

/* The same two surfaces in two pairs would leave the share of each undetermined. */
static void check_not_repeated(struct job_node at, const struct job_contact *contact)
{
    const struct job_side *own = contact->sides;
    for (const struct job_contact *other = at.parser->job->contacts; other < contact; other++) {
        for (int first = 0; first < 2; first++) {
            if (sides_overlap(&own[0], &other->sides[first]) &&
                sides_overlap(&own[1], &other->sides[1 - first])) {
                job_fault(at, "contact \"%s\" already pairs these surfaces; keep one", other->name);
                return;
            }
        }
    }
}

static void read_sides(struct job_node at, struct job_contact *contact)
{
    const struct job *job = at.parser->job;
    struct job_side *sides = contact->sides;
    if (job_read_length(at, 2, 2) < 0) {
        return;
    }
    bool sound = read_side(job_item(&at, 0), &sides[0]);
    sound &= read_side(job_item(&at, 1), &sides[1]);
    int common = common_boundary(&sides[0], &sides[1]);
    if (sides[0].obstacle >= 0 && sides[1].obstacle >= 0) {
        job_fault(at, "both sides are rigid obstacles; make one a body's boundary");
    } else if (common >= 0) {
        job_fault(at, "\"%s.%s\" is on both sides; pair two different boundaries",
                  job->bodies[job->boundaries[common].body].name, job->boundaries[common].name);
    } else if (sound) {
        check_not_repeated(at, contact);
    }
}

static void read_friction(struct job_node at, double *value)
{
    if (at.json && job_read_number(at, value) && *value < 0) {
        job_fault(at, "cannot be negative; give 0 for no friction");
    }
}

static void read_offset(struct job_node at, struct job_contact *contact)
{
    const char *text = json_string_value(at.json);
    if (at.json && contact->has_gap) {
        job_fault(at, "cannot go with \"gap\", which replaces the drawn gap that an offset adds "
                      "to; keep one");
    } else if (text && isalpha((unsigned char)text[strspn(text, " ")])) {
        contact->touches = job_read_choice(at, JOB_WORDS("touch")) == 0;
    } else if (at.json) {
        job_read_number(at, &contact->offset);
    }
}

static void read_contact(struct job_node at, struct job_names *names, struct job_contact *contact)
{
    *contact = (struct job_contact){.name = "", .sides = {{.obstacle = -1}, {.obstacle = -1}}};
    if (!job_read_object(at, JOB_WORDS("name", "between", "friction", "friction_limit", "gap",
                                       "offset", "meshes"))) {
        return;
    }
    contact->name = job_read_new_name(job_member(&at, "name"), names, (int)at.index);
    read_sides(job_member(&at, "between"), contact);
    read_friction(job_member(&at, "friction"), &contact->friction);
    read_friction(job_member(&at, "friction_limit"), &contact->friction_limit);
    if (contact->friction > 0 && contact->friction_limit > 0) {
        job_fault(at, "has both Coulomb's \"friction\" and Tresca's \"friction_limit\"; keep one");
    }
    struct job_node gap = job_member(&at, "gap");
    struct job_node meshes = job_member(&at, "meshes");
    contact->has_gap = gap.json && job_read_number(gap, &contact->gap);
    read_offset(job_member(&at, "offset"), contact);
    contact->independent =
        meshes.json && job_read_choice(meshes, JOB_WORDS("matching", "independent")) == 1;
}

void job_read_contacts(struct job_node at)
{
    struct job *job = at.parser->job;
    struct job_names names = {0};
    job->contact_count = JOB_LIST(at, 0, job->contacts);
    for (int i = 0; i < job->contact_count; i++) {
        read_contact(job_item(&at, i), &names, &job->contacts[i]);
    }
    job_names_release(&names);
}
