#include "support/seeded.h"

#include <stdlib.h>
#include <string.h>

#include "job/parse.h"
#include "mesher/mesher.h"
#include "support/stack.h"

struct maker {
    int dim;
    int cuts;
    uint64_t seed;
};

static double draw(struct maker *maker, double size)
{
    return seeded_uniform(&maker->seed, -size, size);
}

static json_t *point(const struct maker *maker, double x, double y, double z)
{
    return json_pack(maker->dim == 2 ? "[ff]" : "[fff]", x, y, z);
}

static json_t *random_vector(struct maker *maker, double size)
{
    double x = draw(maker, size);
    double y = draw(maker, size);
    return point(maker, x, y, draw(maker, size));
}

static json_t *random_field(struct maker *maker, double mean, double slope)
{
    return json_pack("{sf so}", "value", mean, "gradient", random_vector(maker, slope));
}

/* Nodes stay in their outer planes, and are moved alike in both blocks, so the contact matches. */
static json_t *grid_nodes(const struct maker *maker, double lift)
{
    json_t *nodes = json_array();
    int side = maker->cuts + 1;
    for (int node = 0; node < side * side * (maker->dim == 3 ? side : 1); node++) {
        int index[3] = {node % side, node / side % side, node / side / side};
        uint64_t seed =
            977 * (uint64_t)(index[0] + side * (index[1] % maker->cuts + side * index[2]));
        double at[3];
        for (int axis = 0; axis < 3; axis++) {
            double jitter = seeded_uniform(&seed, -0.2, 0.2);
            at[axis] = (index[axis] + (index[axis] % maker->cuts ? jitter : 0)) / maker->cuts;
        }
        json_array_append_new(nodes, point(maker, at[0], at[1] + lift, at[2]));
    }
    return nodes;
}

static json_t *grid_cells(const struct maker *maker)
{
    static const int orders[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                     {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    int cuts = maker->cuts;
    int strides[3] = {1, cuts + 1, (cuts + 1) * (cuts + 1)};
    json_t *cells = json_array();
    for (int box = 0; box < cuts * cuts * (maker->dim == 3 ? cuts : 1); box++) {
        for (int order = 0; order < (maker->dim == 3 ? 6 : 2); order++) {
            int node = box % cuts + box / cuts % cuts * strides[1] + box / cuts / cuts * strides[2];
            json_t *cell = json_pack("[i]", node);
            for (int step = 0; step < maker->dim; step++) {
                node += strides[orders[order][step]];
                json_array_append_new(cell, json_integer(node));
            }
            json_array_append_new(cells, cell);
        }
    }
    return cells;
}

static json_t *within(const struct maker *maker, double x0, double x1, double y0, double y1)
{
    return json_pack("{s{so so}}", "within", "min", point(maker, x0 - 1e-6, y0 - 1e-6, -1), "max",
                     point(maker, x1 + 1e-6, y1 + 1e-6, 2));
}

static json_t *block(struct maker *maker, const char *name, double y)
{
    json_t *boundaries =
        json_pack("{so so so so}", "bottom", within(maker, 0, 1, y, y), "top",
                  within(maker, 0, 1, y + 1, y + 1), "left", within(maker, 0, 0, y, y + 1), "right",
                  within(maker, 1, 1, y, y + 1));
    json_t *weight = random_vector(maker, 0.02);
    return json_pack("{ss ss s{s{so so}} so so so}", "name", name, "material", name, "geometry",
                     "mesh", "nodes", grid_nodes(maker, y), "cells", grid_cells(maker),
                     "boundaries", boundaries, "body_force", weight, "temperature_change",
                     random_field(maker, 1, 3));
}

static json_t *material(struct maker *maker)
{
    double young = 1000 * exp(draw(maker, 2));
    return json_pack("{sf sf sf}", "E", young, "nu", 0.25 + draw(maker, 0.2), "alpha", 2e-4);
}

static json_t *random_job(struct maker *maker, int degree, bool floats)
{
    json_t *job = json_pack("{ss s{si} s{} s[] s[] s[] s[]}", "model",
                            maker->dim == 2 ? "plane_stress" : "3d", "mesh", "degree", degree,
                            "materials", "bodies", "supports", "loads", "contacts");
    static const char *const names[] = {"lower", "upper"};
    for (int i = 0; i < 2; i++) {
        json_object_set_new(json_object_get(job, "materials"), names[i], material(maker));
        json_array_append_new(json_object_get(job, "bodies"), block(maker, names[i], i));
    }
    json_object_set_new(job, "obstacles",
                        json_pack("[{ss s{so so} so}]", "name", "floor", "plane", "point",
                                  point(maker, 0, -1e-4, 0), "normal", point(maker, 0, 1, 0),
                                  "displacement", random_vector(maker, 1e-4)));
    json_t *supports = json_object_get(job, "supports");
    json_t *loads = json_object_get(job, "loads");
    json_array_append_new(supports, json_pack("{ss s{so}}", "on", "lower.left", "displacement", "x",
                                              random_field(maker, 1e-3, 2e-4)));
    json_array_append_new(
        loads, json_pack("{ss so}", "on", "lower.right", "traction", random_vector(maker, 0.05)));
    if (floats) {
        json_array_append_new(loads, json_pack("{ss so}", "on", "upper.top", "pressure",
                                               random_field(maker, 1, 0.25)));
    } else {
        json_array_append_new(supports,
                              json_pack("{ss s{sf so}}", "on", "upper.top", "displacement", "x",
                                        2e-3, "y", random_field(maker, -4e-3, 1e-3)));
    }
    json_t *contacts = json_object_get(job, "contacts");
    json_array_append_new(contacts, json_pack("{ss s[ss] sf}", "name", "floor", "between",
                                              "lower.bottom", "floor", "friction_limit", 0.3));
    json_array_append_new(contacts,
                          json_pack("{ss s[ss] sf sf}", "name", "pair", "between", "upper.bottom",
                                    "lower.top", "friction_limit",
                                    floats || maker->dim == 3 ? 0.2 : 0, "gap", draw(maker, 3e-4)));
    return job;
}

void stack_solve(struct stack *stack, int dim, int degree, uint64_t seed)
{
    *stack = (struct stack){0};
    struct maker maker = {.dim = dim, .cuts = dim == 2 ? 4 : 2, .seed = seed};
    json_t *document = random_job(&maker, degree, seed % 2);
    char *text = json_dumps(document, 0);
    struct job_report report = {0};
    struct error error = {0};
    stack->job = job_parse(text, strlen(text), 0, &report);
    if (!stack->job) {
        job_report_to_error(&report, &error);
    }
    job_report_release(&report);
    json_decref(document);
    free(text);
    struct solution_options options = {.memory = INFINITY};
    if (!stack->job || !shape_create(stack->job, &stack->shape, &error) ||
        !mesher_make(stack->shape, NULL, NULL, &stack->mesh, &error) ||
        !solution_compute(&stack->solution, stack->job, stack->shape, stack->mesh, &options,
                          &error) ||
        !estimate_compute(&stack->estimate, &stack->solution, NULL, &error)) {
        fail_msg("%s", error.message);
    }
}

void stack_release(struct stack *stack)
{
    pool_release(&stack->estimate.pool);
    solution_release(&stack->solution);
    mesh_destroy(stack->mesh);
    shape_destroy(stack->shape);
    job_destroy(stack->job);
}
