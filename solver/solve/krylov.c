/* With D the closed axes, E the forces that go with them, C their springs and M^-1 the sparse
 * inverse, the step is a known part plus E x, where
 *
 *     (D^T W E + C) x + D^T G a = right,      G^T E x - spring a = imbalance. */
#include "solve/krylov.h"

#include <cblas.h>
#include <string.h>

#include "base/dense.h"
#include "solve/sparse_inverse.h"

/* A spring's compliance times r, below which it is stiff beside the bodies. */
static const double STIFF = 1e-4;
/* Past this many sweeps for each tenfold fall in the residual, the sparse inverse is widened. */
static const double SLOW = 8;

enum {
    KEPT_MAX = 40, /* directions; then they are forgotten */
    SWEEP_MAX = 5 * KEPT_MAX,
};

/* A residual, and what the preconditioner makes of it. The three are adjacent in memory. */
struct answered {
    double *residual; /* less the part that the motions take up */
    double *amounts;  /* x */
    double *motions;  /* a */
};

struct krylov {
    struct sparse_inverse inverse;
    double slowness_before; /* of the last solve, if it widened the inverse */
    bool settled;
    struct sprung_axis *axes;
    double *slopes; /* along each axis */
    double *pulls;
    double *ties;         /* its force for each unit of its cone's pressure */
    double *motion_gaps;  /* D^T G */
    double *motion_loads; /* E^T G */
    double *responses;    /* M^-1 D^T G */
    double *border;       /* factors of the motions' Schur complement */
    int *border_pivots;
    /* Each holds the answered image of a direction, then its step, then the step's gaps. The state
     * is laid out alike: the residual, and the step so far. */
    double *state;
    double *kept[KEPT_MAX];
};

static size_t total_of(const struct condensed *problem)
{
    return (size_t)problem->size + problem->motion_count;
}

static size_t answered_length(const struct condensed *problem)
{
    return problem->size + total_of(problem);
}

static struct answered answered_in(const struct condensed *problem, double *record)
{
    return (struct answered){record, &record[problem->size], &record[2 * (size_t)problem->size]};
}

static double *step_in(const struct condensed *problem, double *record)
{
    return &record[answered_length(problem)];
}

static double *gaps_in(const struct condensed *problem, double *record)
{
    return &record[answered_length(problem) + total_of(problem)];
}

static double dot(const struct sprung_axis *axis, const double *values)
{
    double sum = 0;
    for (int i = 0; i < axis->size; i++) {
        sum += axis->direction[i] * values[axis->first + i];
    }
    return sum;
}

/* Turns two tangential axes to the eigenvectors of their slopes, by the least angle. */
static void turn_axes(double slope[3][3], int at, struct sprung_axis *axes)
{
    double *one = &axes[at].direction[at];
    double *other = &axes[at + 1].direction[at];
    double difference = slope[at][at] - slope[at + 1][at + 1];
    double coupling = slope[at][at + 1] + slope[at + 1][at];
    if (hypot(difference, coupling) > 1e-12 * (slope[at][at] + slope[at + 1][at + 1])) {
        double now = atan2(one[1], one[0]);
        double angle = now + remainder(0.5 * atan2(coupling, difference) - now, M_PI / 2);
        one[0] = other[1] = cos(angle);
        one[1] = sin(angle);
        other[0] = -one[1];
    }
}

static void choose_axes(struct linearised *system, int c)
{
    const struct condensed *problem = system->problem;
    const struct cone *cone = &problem->cones[c];
    struct krylov *krylov = system->krylov;
    double(*slope)[3] = system->slopes[c];
    struct sprung_axis *axes = &krylov->axes[cone->first];
    if (cone->size - cone->has_pressure == 2) {
        turn_axes(slope, cone->has_pressure, axes);
    }
    for (int a = 0; a < cone->size; a++) {
        const double *direction = axes[a].direction;
        double along = 0;
        double by_pressure = 0;
        for (int i = 0; i < cone->size; i++) {
            along += direction[i] * cblas_ddot(cone->size, slope[i], 1, direction, 1);
            by_pressure += direction[i] * slope[i][0];
        }
        bool tied = a > 0 && cone->has_pressure && axes[0].closed && along < 1 - LINEARISED_FLAT;
        krylov->slopes[cone->first + a] = along;
        axes[a].closed = along > LINEARISED_FLAT;
        axes[a].spring =
            axes[a].closed ? fmax(1 - along, 0) / (along * cone->ratio) + cone->spring : 0;
        /* The row's spring is at rest under `pull` times the pressure. A stiff one is left untied,
         * or the shear that went with a rough pressure would outweigh it. */
        double pull = tied ? by_pressure / (slope[0][0] * (1 - along)) : 0;
        double share = axes[a].closed ? axes[a].spring / (axes[a].spring + STIFF / cone->ratio) : 1;
        krylov->pulls[cone->first + a] = pull;
        krylov->ties[cone->first + a] = share * pull;
    }
}

/* Adds E amounts. */
static void add_forces(const struct linearised *system, const double *amounts, double *forces)
{
    const struct krylov *krylov = system->krylov;
    for (int k = 0; k < system->problem->size; k++) {
        const struct sprung_axis *axis = &krylov->axes[k];
        double amount = amounts[k] + krylov->ties[k] * amounts[axis->first];
        for (int i = 0; i < axis->size; i++) {
            forces[axis->first + i] += amount * axis->direction[i];
        }
    }
}

static bool create(struct linearised *system)
{
    const struct condensed *problem = system->problem;
    struct pool *pool = &system->pool;
    size_t motions = (size_t)problem->motion_count;
    struct krylov *krylov = POOL_ARRAY(pool, system->krylov, 1);
    if (!krylov || !sparse_inverse_create(&krylov->inverse, problem)) {
        return false;
    }
    POOL_ARRAY(pool, krylov->axes, problem->size);
    POOL_ARRAY(pool, krylov->slopes, problem->size);
    POOL_ARRAY(pool, krylov->pulls, problem->size);
    POOL_ARRAY(pool, krylov->ties, problem->size);
    POOL_ARRAY(pool, krylov->motion_gaps, motions * problem->size);
    POOL_ARRAY(pool, krylov->motion_loads, motions * problem->size);
    POOL_ARRAY(pool, krylov->responses, motions * problem->size);
    POOL_ARRAY(pool, krylov->border, motions * motions);
    POOL_ARRAY(pool, krylov->border_pivots, motions);
    POOL_ARRAY(pool, krylov->state, 2 * answered_length(problem));
    for (int c = 0; !pool->failed && c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int a = 0; a < cone->size; a++) {
            struct sprung_axis *axis = &krylov->axes[cone->first + a];
            *axis = (struct sprung_axis){.first = cone->first, .size = cone->size};
            axis->direction[a] = 1;
        }
    }
    return !pool->failed;
}

static bool factor_border(const struct linearised *system)
{
    const struct condensed *problem = system->problem;
    const struct krylov *krylov = system->krylov;
    size_t size = (size_t)problem->size;
    int motions = problem->motion_count;
    for (int l = 0; l < motions; l++) {
        double *gaps = &krylov->motion_gaps[l * size];
        double *loads = &krylov->motion_loads[l * size];
        for (size_t k = 0; k < size; k++) {
            double along = dot(&krylov->axes[k], &problem->motion_gaps[l * size]);
            gaps[k] = loads[k] = krylov->axes[k].closed ? along : 0;
            loads[krylov->axes[k].first] += krylov->ties[k] * along;
        }
        sparse_inverse_apply(&krylov->inverse, gaps, &krylov->responses[l * size]);
    }
    for (int k = 0; k < motions; k++) {
        for (int l = 0; l < motions; l++) {
            krylov->border[k * motions + l] = cblas_ddot((int)size, &krylov->motion_loads[k * size],
                                                         1, &krylov->responses[l * size], 1) +
                                              (k == l ? linearised_spring(system, k) : 0);
        }
    }
    return dense_lu(motions, krylov->border, krylov->border_pivots);
}

bool krylov_prepare(struct linearised *system)
{
    bool ok = system->krylov || create(system);
    for (int c = 0; ok && c < system->problem->cone_count; c++) {
        choose_axes(system, c);
    }
    ok = ok && sparse_inverse_fit(&system->krylov->inverse, system->krylov->axes);
    system->pool.failed |= !ok;
    return ok && factor_border(system);
}

/* Solves the system with M in W's place. On entry `motions` holds the imbalance to be made. */
static void answer(const struct linearised *system, struct answered answered)
{
    const struct krylov *krylov = system->krylov;
    int size = system->problem->size;
    int motions = system->problem->motion_count;
    sparse_inverse_apply(&krylov->inverse, answered.residual, answered.amounts);
    for (int k = 0; k < motions; k++) {
        answered.motions[k] =
            cblas_ddot(size, &krylov->motion_loads[(size_t)k * size], 1, answered.amounts, 1) -
            answered.motions[k];
    }
    dense_lu_solve_transposed(motions, krylov->border, krylov->border_pivots, answered.motions);
    for (int k = 0; k < motions; k++) {
        cblas_daxpy(size, -answered.motions[k], &krylov->responses[(size_t)k * size], 1,
                    answered.amounts, 1);
        cblas_daxpy(size, -answered.motions[k], &krylov->motion_gaps[(size_t)k * size], 1,
                    answered.residual, 1);
    }
}

/* Adds an answer to a record's step, and sets the record's gaps and its answered image. */
static void follow(const struct linearised *system, struct answered direction, double *record)
{
    const struct condensed *problem = system->problem;
    const struct krylov *krylov = system->krylov;
    double *step = step_in(problem, record);
    double *gaps = gaps_in(problem, record);
    add_forces(system, direction.amounts, step);
    memcpy(&step[problem->size], direction.motions, problem->motion_count * sizeof *step);
    memset(gaps, 0, problem->size * sizeof *gaps);
    condensed_add_response(problem, step, &step[problem->size], gaps);
    struct answered image = answered_in(problem, record);
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int k = cone->first; k < cone->first + cone->size; k++) {
            const struct sprung_axis *axis = &krylov->axes[k];
            /* The gaps hold the cone's own spring already. */
            double spring =
                axis->spring - cone->spring + 1e-2 * LINEARISED_REGULARITY / cone->ratio;
            double stretch = direction.amounts[k] +
                             (krylov->ties[k] - krylov->pulls[k]) * direction.amounts[cone->first];
            image.residual[k] = axis->closed ? dot(axis, gaps) + spring * stretch : 0;
        }
    }
    memset(image.motions, 0, problem->motion_count * sizeof *image.motions);
}

/* Takes the part of the step that the rows give outright, and one that restores the balance. */
static void start(const struct linearised *system, const double *residual)
{
    const struct condensed *problem = system->problem;
    const struct krylov *krylov = system->krylov;
    struct answered state = answered_in(problem, krylov->state);
    double *step = step_in(problem, krylov->state);
    double *right = system->scratch;
    memset(krylov->state, 0, 2 * answered_length(problem) * sizeof(double));
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        for (int k = cone->first; k < cone->first + cone->size; k++) {
            double slope = krylov->slopes[k];
            double wanted = krylov->pulls[k] * (1 - slope) * residual[cone->first] -
                            dot(&krylov->axes[k], residual);
            right[k] = krylov->axes[k].closed ? wanted / (slope * cone->ratio) : 0;
            state.amounts[k] = krylov->axes[k].closed ? 0 : wanted;
        }
    }
    add_forces(system, state.amounts, step);
    for (int k = 0; k < problem->motion_count; k++) {
        state.motions[k] =
            -residual[problem->size + k] -
            cblas_ddot(problem->size, &problem->motion_gaps[(size_t)k * problem->size], 1, step, 1);
    }
    answer(system, state);
    follow(system, state, krylov->state);
    for (int k = 0; k < problem->size; k++) {
        state.residual[k] = right[k] - state.residual[k];
    }
    answer(system, state);
}

/* The inner product in which residuals are least: about the energy of the error. */
static double product(const struct condensed *problem, const double *one, const double *other)
{
    return cblas_ddot(problem->size, one, 1, &other[problem->size], 1);
}

/* Takes one more direction. False if it is of no use. */
static bool sweep(struct linearised *system, int place)
{
    const struct condensed *problem = system->problem;
    struct krylov *krylov = system->krylov;
    int half = (int)answered_length(problem);
    if (!krylov->kept[place] && !POOL_ARRAY(&system->pool, krylov->kept[place], 2 * half)) {
        return false;
    }
    double *record = krylov->kept[place];
    memset(step_in(problem, record), 0, problem->size * sizeof *record);
    follow(system, answered_in(problem, krylov->state), record);
    answer(system, answered_in(problem, record));
    for (int i = 0; i < place; i++) {
        cblas_daxpy(2 * half, -product(problem, krylov->kept[i], record), krylov->kept[i], 1,
                    record, 1);
    }
    double square = product(problem, record, record);
    if (!(square > 0)) {
        return false;
    }
    cblas_dscal(2 * half, 1 / sqrt(square), record, 1);
    double length = product(problem, record, krylov->state);
    cblas_daxpy(half, -length, record, 1, krylov->state, 1);
    cblas_daxpy(half, length, &record[half], 1, &krylov->state[half], 1);
    return true;
}

/* The square of the closed rows' residual, in the norm by which Newton's method judges it. */
static double traction_square(const struct linearised *system, const double *gaps)
{
    double sum = 0;
    for (int c = 0; c < system->problem->cone_count; c++) {
        const struct cone *cone = &system->problem->cones[c];
        for (int k = cone->first; k < cone->first + cone->size; k++) {
            double force = system->krylov->slopes[k] * cone->ratio * gaps[k];
            sum += force * force / cone->mass;
        }
    }
    return sum;
}

/* Wider groups suit bending, but feel the noise of estimated entries more. So a widening that slows
 * the iteration is undone for good. */
static void adapt_width(struct krylov *krylov, int sweeps, double slowness)
{
    if (krylov->slowness_before > 0 && slowness > 1.15 * krylov->slowness_before) {
        krylov->settled = sparse_inverse_widen(&krylov->inverse, -1);
    }
    bool slow = !krylov->settled && sweeps > 2 * SLOW && slowness > SLOW;
    krylov->slowness_before = slow && sparse_inverse_widen(&krylov->inverse, 1) ? slowness : 0;
}

bool krylov_solve(struct linearised *system, const double *residual, double tolerance, double *step,
                  double *step_gaps)
{
    const struct condensed *problem = system->problem;
    double *state = system->krylov->state;
    start(system, residual);
    double first = product(problem, state, state);
    double left = first;
    double allowed = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        allowed += cblas_ddot(cone->size, &residual[cone->first], 1, &residual[cone->first], 1) /
                   cone->mass;
    }
    allowed +=
        cblas_ddot(problem->motion_count, &residual[problem->size], 1, &residual[problem->size], 1);
    allowed *= tolerance;
    int sweeps = 0;
    while ((left > tolerance * tolerance * first ||
            (left > 1e-20 * first && traction_square(system, state) > allowed)) &&
           sweeps < SWEEP_MAX && !watch_late(system->watch, 0) &&
           sweep(system, sweeps % KEPT_MAX)) {
        left = product(problem, state, state);
        sweeps++;
    }
    if (sweeps > 0 && left < first) {
        adapt_width(system->krylov, sweeps, sweeps / (0.5 * log10(first / left)));
    }
    memcpy(step, step_in(problem, state), total_of(problem) * sizeof *step);
    memcpy(step_gaps, gaps_in(problem, state), problem->size * sizeof *step);
    const double *motions = answered_in(problem, state).motions;
    for (int k = 0; k < problem->motion_count; k++) {
        step[problem->size + k] += motions[k];
        cblas_daxpy(problem->size, motions[k], &problem->motion_gaps[(size_t)k * problem->size], 1,
                    step_gaps, 1);
    }
    return left <= 0.01 * first;
}

double krylov_bytes(int size, int motion_count)
{
    return sparse_inverse_bytes(size) +
           8.0 * (size + motion_count) * (4 * (KEPT_MAX + 4) + 4.0 * motion_count);
}

void krylov_release(struct krylov *krylov)
{
    if (krylov) {
        sparse_inverse_release(&krylov->inverse);
    }
}
