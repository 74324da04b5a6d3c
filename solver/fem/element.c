#include "fem/element.h"

struct law law_make(const struct job *job, int material)
{
    const struct job_material *given = &job->materials[material];
    double nu = given->poisson;
    double squeeze = job->model == JOB_PLANE_STRESS ? 1 - nu : 1 - 2 * nu;
    struct law law = {
        .lame = given->young * nu / ((1 + nu) * squeeze),
        .shear = given->young / (2 * (1 + nu)),
        .thermal = given->young * given->expansion / squeeze,
    };
    law.dilation = law.lame / (job->dim * law.lame + 2 * law.shear);
    return law;
}

void element_get(const struct space *space, index_t cell, struct element *element)
{
    int dim = space->dim;
    const index_t *nodes = space_cell_nodes(space, cell);
    element->space = space;
    element->cell = cell;
    element->law = law_make(space->job, space->mesh->cell_material[cell]);
    for (int i = 0; i < 4; i++) {
        element->corners[i] = space->points[nodes[i <= dim ? i : 0]];
    }
    vec a = vec_sub(element->corners[1], element->corners[0]);
    vec b = vec_sub(element->corners[2], element->corners[0]);
    vec c = dim == 3 ? vec_sub(element->corners[3], element->corners[0]) : vec_axis(2);
    double determinant = vec_dot(a, vec_cross(b, c));
    double inverse = 1 / determinant;
    vec *gradients = element->gradients;
    gradients[1] = vec_scale(inverse, vec_cross(b, c));
    gradients[2] = vec_scale(inverse, vec_cross(c, a));
    gradients[3] = vec_scale(dim == 3 ? inverse : 0, vec_cross(a, b));
    gradients[0] = vec_scale(-1, vec_add(gradients[1], vec_add(gradients[2], gradients[3])));
    element->volume = determinant * (dim == 3 ? 1.0 / 6 : 0.5);
}

double element_size(const struct element *element)
{
    return element->space->dim == 2 ? sqrt(element->volume * 4 / sqrt(3))
                                    : cbrt(element->volume * 6 * sqrt(2));
}

bary element_locate(const struct element *element, vec point)
{
    vec offset = vec_sub(point, element->corners[0]);
    bary at = {{1}};
    for (int i = 0; i <= element->space->dim; i++) {
        at.c[i] += vec_dot(element->gradients[i], offset);
    }
    return at;
}

static const struct job_body *body_of(const struct element *element)
{
    return &element->space->job->bodies[element->space->mesh->cell_body[element->cell]];
}

vec element_body_force(const struct element *element)
{
    return body_of(element)->body_force;
}

double element_temperature(const struct element *element, int corner)
{
    const double *nodal = element->space->mesh->node_temperature;
    return job_field_at(body_of(element)->temperature, element->corners[corner]) +
           (nodal ? nodal[space_cell_nodes(element->space, element->cell)[corner]] : 0);
}

/* At a corner the slope toward corner b is degree times the step to the next coefficient. */
static tensor corner_strain(const struct element *element, const vec *displacement, int corner)
{
    const struct space *space = element->space;
    const index_t *nodes = space_cell_nodes(space, element->cell);
    tensor strain = {{0}};
    for (int b = 0; b <= space->dim; b++) {
        if (b != corner) {
            int next = space->degree == 1 ? b : basis_node_between(space->dim, corner, b);
            vec step = vec_sub(displacement[nodes[next]], displacement[nodes[corner]]);
            strain = tensor_step(strain, space->degree, tensor_outer(step, element->gradients[b]));
        }
    }
    return strain;
}

struct linear_stress element_stress(const struct element *element, const vec *displacement,
                                    bool heated)
{
    const struct law *law = &element->law;
    int dim = element->space->dim;
    struct linear_stress stress = {0};
    tensor strain = {{0}};
    for (int corner = 0; corner <= dim; corner++) {
        if (displacement && (corner == 0 || element->space->degree == 2)) {
            strain = corner_strain(element, displacement, corner);
        }
        double mean = law->lame * tensor_trace(strain);
        if (heated && law->thermal != 0) {
            mean -= law->thermal * element_temperature(element, corner);
        }
        tensor isotropic = {{mean, mean, dim == 3 ? mean : 0}};
        stress.corner[corner] = tensor_step(isotropic, 2 * law->shear, strain);
    }
    return stress;
}

tensor element_stress_at(const struct element *element, const struct linear_stress *stress, bary at)
{
    tensor sum = {{0}};
    for (int i = 0; i <= element->space->dim; i++) {
        sum = tensor_step(sum, at.c[i], stress->corner[i]);
    }
    return sum;
}

vec element_divergence(const struct element *element, const struct linear_stress *stress)
{
    vec sum = {{0}};
    for (int i = 1; i <= element->space->dim; i++) {
        tensor change = tensor_step(stress->corner[i], -1, stress->corner[0]);
        sum = vec_add(sum, tensor_apply(change, element->gradients[i]));
    }
    return sum;
}

static tensor corner_sum(const struct element *element, const struct linear_stress *stress)
{
    return element_stress_at(element, stress, (bary){{1, 1, 1, 1}});
}

/* The mean of L_a L_b is (1 + [a = b]) / ((d + 1) (d + 2)). */
double element_energy(const struct element *element, const struct linear_stress *stress)
{
    int dim = element->space->dim;
    tensor sum = corner_sum(element, stress);
    double energy = law_energy(&element->law, sum, sum);
    for (int i = 0; i <= dim; i++) {
        energy += law_energy(&element->law, stress->corner[i], stress->corner[i]);
    }
    return energy * element->volume / ((dim + 1) * (dim + 2));
}

void element_forces(const struct element *element, const struct linear_stress *stress, vec *forces)
{
    const struct space *space = element->space;
    int dim = space->dim;
    tensor sum = corner_sum(element, stress);
    if (space->degree == 1) {
        for (int i = 0; i <= dim; i++) {
            forces[i] =
                vec_scale(element->volume / (dim + 1), tensor_apply(sum, element->gradients[i]));
        }
        return;
    }
    /* grad phi = 2 L_a grad L_b + 2 L_b grad L_a on an edge, half that at a corner. */
    double weight = element->volume / ((dim + 1) * (dim + 2));
    for (int i = 0; i < space->cell_size; i++) {
        int a = basis_end(dim, i, 0);
        int b = basis_end(dim, i, 1);
        vec force =
            vec_add(tensor_apply(tensor_step(sum, 1, stress->corner[a]), element->gradients[b]),
                    tensor_apply(tensor_step(sum, 1, stress->corner[b]), element->gradients[a]));
        forces[i] = vec_scale(a == b ? weight : 2 * weight, force);
    }
}

tensor element_complete_stress(const struct element *element, tensor stress, bary at)
{
    const struct space *space = element->space;
    if (space->job->model == JOB_PLANE_STRAIN) {
        const struct job_material *material =
            &space->job->materials[space->mesh->cell_material[element->cell]];
        double temperature = 0;
        for (int i = 0; i <= space->dim; i++) {
            temperature += at.c[i] * element_temperature(element, i);
        }
        stress.c[2] = material->poisson * (stress.c[0] + stress.c[1]) -
                      material->young * material->expansion * temperature;
    }
    return stress;
}
