#include "solve/newton.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "solve/linearised.h"
#include "solve/proximal.h"

/* Of the residual, relative to the forces, both in a norm like the energy's. */
static const double TOLERANCE = 1e-11;
/* The round-off in a gap, relative to the terms that it sums. */
static const double GAP_NOISE = 1e-14;

/* Of a step that is found by iteration. The next makes up the rest. */
static const double STEP_TOLERANCE = 0.02;

struct strategy {
    double tightness; /* the smoothing falls while the residual is under this multiple; 0: none */
    int memory;       /* a step must beat the worst of this many residuals */
    int patience;     /* steps allowed without progress */
    bool resumes;     /* from the best iterate of the plain iteration */
};

static const struct strategy STRATEGIES[] = {
    {.tightness = 0, .memory = 8, .patience = 6},
    {.tightness = 1, .memory = 3, .patience = 8, .resumes = true},
    {.tightness = 3, .memory = 3, .patience = 25},
    {.tightness = 0.5, .memory = 1, .patience = 60},
};

enum {
    WARM_STRATEGIES = 2, /* a convex problem has a surer way than the rest */
    MEMORY_MAX = 8,
    REFRESH_MAX = 2,
    ITERATION_MAX = 300
};

struct newton {
    struct pool pool;
    const struct condensed *problem;
    struct linearised system;
    int total;        /* forces, then motions */
    double *x;        /* the iterate, */
    double *gaps;     /* and its w */
    double *residual; /* at x, or during a line search at its latest trial */
    double *step;
    double *step_gaps; /* the step's change in w */
    double *trial;
    double *trial_gaps;
    double *hint;
    double *best;
    double travel;      /* of the gaps since they were computed, */
    double last_travel; /* and before that */
    int refreshes;      /* of the gaps, at what seemed a solution */
    double area;
    double smoothing; /* a traction */
    double reach;     /* a length: a spring of smoothing / reach holds bodies that nothing loads */
};

static double spring(const struct newton *newton)
{
    return newton->smoothing > 0 ? newton->smoothing / newton->reach : 0;
}

/* Sets the residual and returns its root mean square as a traction. With `linearise` it sets the
 * slopes too; with a hint, both are those of the projection linearised there. */
static double evaluate(struct newton *newton, const double *x, const double *gaps, bool linearise,
                       const double *hint)
{
    const struct condensed *problem = newton->problem;
    double sum = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double trial[3];
        double projected[3];
        double unused[3][3];
        double(*slope)[3] = linearise ? newton->system.slopes[c] : unused;
        for (int i = 0; i < cone->size; i++) {
            trial[i] = x[cone->first + i] - cone->ratio * gaps[cone->first + i];
        }
        cone_project(cone, hint ? &hint[cone->first] : trial, newton->smoothing * cone->mass,
                     projected, slope);
        for (int i = 0; i < cone->size; i++) {
            double residual = x[cone->first + i] - projected[i];
            for (int j = 0; hint && j < cone->size; j++) {
                residual -= slope[i][j] * (trial[j] - hint[cone->first + j]);
            }
            newton->residual[cone->first + i] = residual;
            sum += residual * residual / cone->mass;
        }
    }
    double *imbalance = &newton->residual[problem->size];
    condensed_imbalance(problem, x, imbalance);
    cblas_daxpy(problem->motion_count, -spring(newton), &x[problem->size], 1, imbalance, 1);
    sum += cblas_ddot(problem->motion_count, imbalance, 1, imbalance, 1);
    return sqrt(sum / newton->area);
}

/* Judges x by the unsmoothed law, and leaves its projected forces in `trial`. */
static bool has_converged(struct newton *newton)
{
    const struct condensed *problem = newton->problem;
    const double *motions = &newton->x[problem->size];
    double misfit = 0;
    double allowed = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        double trial[3];
        double slope[3][3];
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            trial[i - cone->first] = newton->x[i] - cone->ratio * newton->gaps[i];
        }
        cone_project(cone, trial, 0, &newton->trial[cone->first], slope);
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            double terms = fabs(problem->free_gaps[i]) + fabs(newton->gaps[i]);
            for (int k = 0; k < problem->motion_count; k++) {
                terms += fabs(problem->motion_gaps[(size_t)k * problem->size + i] * motions[k]);
            }
            double slack = TOLERANCE * fabs(newton->x[i]) + GAP_NOISE * cone->ratio * terms;
            misfit += pow(newton->x[i] - newton->trial[i], 2) / cone->ratio;
            allowed += slack * slack / cone->ratio;
        }
    }
    double *imbalance = &newton->trial[problem->size];
    condensed_imbalance(problem, newton->x, imbalance);
    for (int k = 0; k < problem->motion_count; k++) {
        misfit += imbalance[k] * imbalance[k] / newton->system.motion_scale[k];
    }
    return misfit <= allowed;
}

/* Long steps leave round-off in the gaps that follow them, so a solution is checked against fresh
 * ones. Those are noisy too, hence the few tries. */
static bool is_solved(struct newton *newton)
{
    const struct condensed *problem = newton->problem;
    int size = problem->size;
    if (!has_converged(newton)) {
        return false;
    }
    if (newton->refreshes == REFRESH_MAX) {
        return true;
    }
    condensed_gaps(problem, newton->x, &newton->x[size], newton->trial_gaps);
    double drift = 0;
    double largest = 0;
    for (int i = 0; i < size; i++) {
        drift = fmax(drift, fabs(newton->trial_gaps[i] - newton->gaps[i]));
        largest = fmax(largest, fabs(newton->gaps[i]) + fabs(problem->free_gaps[i]));
    }
    if (drift <= TOLERANCE * largest) {
        return true;
    }
    newton->refreshes++;
    memcpy(newton->gaps, newton->trial_gaps, (size_t)size * sizeof(double));
    return has_converged(newton);
}

/* The step for the current residual, by the last factorisation. */
static void find_step(struct newton *newton)
{
    linearised_solve(&newton->system, newton->residual, STEP_TOLERANCE, newton->step,
                     newton->step_gaps);
}

/* The gaps follow the steps, which saves a product with W, and lets the residual fall below the
 * round-off in that product. They are computed afresh once the long steps are over. */
static void follow_gaps(struct newton *newton, double length)
{
    int size = newton->problem->size;
    double stride = length * cblas_dnrm2(size, newton->step_gaps, 1);
    newton->travel += stride;
    if (stride < 1e-4 * newton->travel && newton->travel > 0.01 * newton->last_travel) {
        condensed_gaps(newton->problem, newton->x, &newton->x[size], newton->gaps);
        newton->last_travel =
            fmin(newton->travel, cblas_dnrm2(size, newton->gaps, 1) +
                                     cblas_dnrm2(size, newton->problem->free_gaps, 1));
        newton->travel = 0;
    } else {
        memcpy(newton->gaps, newton->trial_gaps, (size_t)size * sizeof(double));
    }
}

/* Takes the longest of the steps 1, 1/2, ... whose residual is under the ceiling, and returns that
 * residual; NAN if none is, with x unchanged. */
static double advance(struct newton *newton, double ceiling, int halvings)
{
    for (int i = 0; i <= halvings; i++) {
        double length = ldexp(1, -i);
        for (int k = 0; k < newton->total; k++) {
            newton->trial[k] = newton->x[k] + length * newton->step[k];
        }
        for (int k = 0; k < newton->problem->size; k++) {
            newton->trial_gaps[k] = newton->gaps[k] + length * newton->step_gaps[k];
        }
        double norm = evaluate(newton, newton->trial, newton->trial_gaps, false, NULL);
        if (norm <= (1 - 1e-4 * length) * ceiling) {
            memcpy(newton->x, newton->trial, (size_t)newton->total * sizeof(double));
            follow_gaps(newton, length);
            return norm;
        }
    }
    return NAN;
}

/* Starts from the balanced forces, with each floating body moved so that its loaded multipliers are
 * closed on average. */
static void start(struct newton *newton, const struct contact_iterate *iterate)
{
    const struct condensed *problem = newton->problem;
    double *motions = &newton->x[problem->size];
    memcpy(newton->x, iterate->forces, (size_t)problem->size * sizeof(double));
    memcpy(motions, iterate->motions, (size_t)problem->motion_count * sizeof(double));
    condensed_gaps(problem, newton->x, motions, newton->gaps);
    for (int k = 0; k < problem->motion_count; k++) {
        const double *column = &problem->motion_gaps[(size_t)k * problem->size];
        double along = 0;
        double weight = 0;
        for (int c = 0; c < problem->cone_count; c++) {
            const struct cone *cone = &problem->cones[c];
            double load = newton->x[cone->first] != 0 ? cone->mass : 0;
            for (int i = cone->first; i < cone->first + cone->size; i++) {
                along += load * column[i] * newton->gaps[i];
                weight += load * column[i] * column[i];
            }
        }
        /* The weight is 1 when every multiplier is loaded. */
        double move = weight > 0.01 ? -along / weight : 0;
        motions[k] += move;
        cblas_daxpy(problem->size, move, column, 1, newton->gaps, 1);
    }
}

/* Where to linearise the plain iteration: at force - r gap, except that a multiplier which that
 * would send sliding the opposite way is tried stuck. It would otherwise swing between the two
 * directions. At a cold start all are tried stuck. */
static void choose_hint(struct newton *newton, bool cold)
{
    for (int c = 0; c < newton->problem->cone_count; c++) {
        const struct cone *cone = &newton->problem->cones[c];
        double agreement = 0;
        for (int i = cone->first; i < cone->first + cone->size; i++) {
            newton->hint[i] = newton->x[i] - cone->ratio * newton->gaps[i];
            agreement += i >= cone->first + cone->has_pressure ? newton->hint[i] * newton->x[i] : 0;
        }
        for (int i = cone->has_pressure; (cold || agreement < 0) && i < cone->size; i++) {
            newton->hint[cone->first + i] = 0;
        }
    }
}

/* The smoothing starts at the size of the tractions, or near the solution at that of the residual.
 */
static void start_smoothing(struct newton *newton, bool resumes)
{
    const struct condensed *problem = newton->problem;
    double sum = 0;
    double softest = INFINITY;
    newton->reach = 0;
    for (int c = 0; c < problem->cone_count; c++) {
        const struct cone *cone = &problem->cones[c];
        const double *force = &newton->x[cone->first];
        sum += cblas_ddot(cone->size, force, 1, force, 1) / cone->mass;
        newton->reach = fmax(newton->reach, fabs(newton->gaps[cone->first]) +
                                                fabs(problem->free_gaps[cone->first]));
        softest = fmin(softest, cone->ratio / cone->mass);
    }
    newton->smoothing = 0;
    double residual = evaluate(newton, newton->x, newton->gaps, false, NULL);
    newton->smoothing = resumes ? residual : fmax(sqrt(sum / newton->area), residual);
    newton->reach = 10 * fmax(newton->reach, newton->smoothing / softest);
}

/* Lowers the smoothing while the iterate is close to the smoothed solution. True if it fell. */
static bool tighten(struct newton *newton, double tightness, double floor)
{
    double before = newton->smoothing;
    while (newton->smoothing > 0 &&
           evaluate(newton, newton->x, newton->gaps, false, NULL) < tightness * newton->smoothing) {
        newton->smoothing = newton->smoothing > floor ? 0.3 * newton->smoothing : 0;
    }
    return newton->smoothing < before;
}

/* Near the solution the slopes hardly change, and the last factorisation serves for more steps. */
static double reuse_factorisation(struct newton *newton, double norm)
{
    while (!has_converged(newton)) {
        evaluate(newton, newton->x, newton->gaps, false, NULL);
        find_step(newton);
        double reached = advance(newton, 0.2 * norm, 0);
        if (!(reached < norm)) {
            break;
        }
        norm = reached;
    }
    return norm;
}

/* One factorisation and its line search. Returns the residual reached, or NAN. */
static double take_step(struct newton *newton, double norm, double ceiling)
{
    if (!linearised_factor(&newton->system, spring(newton))) {
        return NAN;
    }
    find_step(newton);
    double reached = advance(newton, ceiling, 50);
    bool reusable = reached < 0.2 * norm && newton->smoothing == 0 && !newton->system.iterates;
    return reusable ? reuse_factorisation(newton, reached) : reached;
}

static double worst(const double *history, int count)
{
    return history[cblas_idamax(count, history, 1)];
}

static bool gives_up(const struct strategy *strategy, const struct contact_iterate *iterate,
                     int done, int idle)
{
    return done == ITERATION_MAX || idle == strategy->patience ||
           !condensed_keep_watch(iterate, iterate->iterations);
}

/* An active set method, whose residual may well rise on the way. */
static bool run_plain(struct newton *newton, const struct strategy *strategy,
                      struct contact_iterate *iterate)
{
    double history[MEMORY_MAX] = {0};
    double best = INFINITY;
    int fewest = INT_MAX;
    for (int done = 0, idle = 0; !is_solved(newton); done++) {
        if (gives_up(strategy, iterate, done, idle)) {
            return false;
        }
        choose_hint(newton, done == 0);
        double norm = evaluate(newton, newton->x, newton->gaps, true,
                               done == 0 && iterate->hint ? iterate->hint : newton->hint);
        history[done % strategy->memory] = norm;
        iterate->iterations++;
        norm =
            take_step(newton, norm, done == 0 ? INFINITY : 10 * worst(history, strategy->memory));
        if (isnan(norm)) {
            return false;
        }
        /* A zone that peels off a few multipliers at a time is progress too. */
        idle = norm < 0.9 * best || newton->system.active_count < fewest ? 0 : idle + 1;
        fewest = newton->system.active_count < fewest ? newton->system.active_count : fewest;
        if (norm < best) {
            best = norm;
            memcpy(newton->best, newton->x, (size_t)newton->total * sizeof(double));
        }
    }
    return true;
}

static bool run_smoothed(struct newton *newton, const struct strategy *strategy,
                         struct contact_iterate *iterate)
{
    start_smoothing(newton, strategy->resumes);
    double floor = 1e-14 * newton->smoothing;
    double history[MEMORY_MAX] = {0};
    double best = INFINITY;
    for (int done = 0, idle = 0; !is_solved(newton); done++) {
        if (tighten(newton, strategy->tightness, floor)) {
            memset(history, 0, sizeof history);
            best = INFINITY;
        }
        double norm = evaluate(newton, newton->x, newton->gaps, true, NULL);
        idle = norm < 0.9 * best ? 0 : idle + 1;
        best = fmin(best, norm);
        history[done % strategy->memory] = norm;
        if (gives_up(strategy, iterate, done, idle)) {
            return false;
        }
        iterate->iterations++;
        if (isnan(take_step(newton, norm, worst(history, strategy->memory)))) {
            return false;
        }
    }
    return true;
}

static bool run(struct newton *newton, const struct strategy *strategy,
                struct contact_iterate *iterate)
{
    size_t bytes = (size_t)newton->total * sizeof(double);
    newton->smoothing = 0;
    newton->refreshes = 0;
    if (strategy->resumes) {
        memcpy(newton->x, newton->best, bytes);
        condensed_gaps(newton->problem, newton->x, &newton->x[newton->problem->size], newton->gaps);
    } else {
        start(newton, iterate);
        memcpy(newton->best, newton->x, bytes);
    }
    return (strategy->tightness > 0 ? run_smoothed : run_plain)(newton, strategy, iterate);
}

/* The forces of x balance the loads to round-off; their projections carry the noise of the gaps. So
 * those say only what is open. */
static void take_solution(const struct newton *newton, struct contact_iterate *iterate)
{
    double *forces = iterate->forces;
    memcpy(iterate->motions, &newton->x[newton->problem->size],
           (size_t)newton->problem->motion_count * sizeof(double));
    for (int c = 0; c < newton->problem->cone_count; c++) {
        const struct cone *cone = &newton->problem->cones[c];
        bool open = cone->has_pressure && newton->trial[cone->first] == 0;
        double slope[3][3];
        cone_project(cone, &(open ? newton->trial : newton->x)[cone->first], 0,
                     &forces[cone->first], slope);
    }
}

static bool is_balanced(const struct newton *newton, const double *forces)
{
    const struct condensed *problem = newton->problem;
    condensed_imbalance(problem, forces, newton->step);
    return cblas_dnrm2(problem->motion_count, newton->step, 1) <=
           1e-13 * condensed_traction_norm(problem, forces);
}

/* Where the gaps are noisy, the tolerance may admit an imbalance. Whole steps remove it. */
static void finish(struct newton *newton, struct contact_iterate *iterate)
{
    take_solution(newton, iterate);
    newton->smoothing = 0;
    for (int done = 0; done < 3 && !is_balanced(newton, iterate->forces); done++) {
        evaluate(newton, newton->x, newton->gaps, true, NULL);
        if (!isnan(take_step(newton, 0, INFINITY)) && has_converged(newton)) {
            take_solution(newton, iterate);
        }
    }
}

bool newton_attempt(const struct condensed *problem, struct contact_iterate *iterate,
                    bool *converged, struct error *error)
{
    struct newton newton = {.problem = problem, .total = problem->size + problem->motion_count};
    double **arrays[] = {&newton.x,          &newton.gaps,      &newton.residual,
                         &newton.step,       &newton.step_gaps, &newton.trial,
                         &newton.trial_gaps, &newton.hint,      &newton.best};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        POOL_ARRAY(&newton.pool, *arrays[i], newton.total);
    }
    for (int c = 0; c < problem->cone_count; c++) {
        newton.area += problem->cones[c].mass;
    }
    bool ok = linearised_create(&newton.system, problem, iterate->watch) && !newton.pool.failed;
    *converged = false;
    bool convex = condensed_is_convex(problem);
    size_t count = convex ? WARM_STRATEGIES : sizeof STRATEGIES / sizeof *STRATEGIES;
    for (size_t i = 0; ok && !*converged && i < count; i++) {
        *converged = run(&newton, &STRATEGIES[i], iterate);
        ok = !newton.system.pool.failed;
    }
    if (*converged) {
        finish(&newton, iterate);
    }
    linearised_release(&newton.system);
    pool_release(&newton.pool);
    if (ok && convex && !*converged) {
        return proximal_attempt(problem, iterate, converged, error);
    }
    return ok ? watch_allows(iterate->watch, 0, error) : error_no_memory(error);
}
