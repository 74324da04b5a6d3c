#include "geometry/cad.h"

#include <stdlib.h>
#include <string.h>
#ifdef _OPENMP
#include <omp.h>
#endif

static const struct {
    const char *name;
    double value;
} settings[] = {
    {"General.Terminal", 0},
    {"General.Verbosity", 1},
    {"General.AbortOnError", 0}, /* else a bad outline aborts the process */
    {"General.ExpertMode", 1},
    {"Geometry.OCCImportLabels", 0},
    /* Sizes come from the callback alone. */
    {"Mesh.MeshSizeExtendFromBoundary", 0},
    {"Mesh.MeshSizeFromPoints", 0},
    {"Mesh.MeshSizeFromCurvature", 0},
    /* We place the nodes of curves, keep our own node numbers, and hide what is not to be meshed.
     */
    {"Mesh.MeshOnlyEmpty", 1},
    {"Mesh.MeshOnlyVisible", 1},
    {"Mesh.Renumber", 0},
    {"Mesh.MaxRetries", 0},
    {"Mesh.OptimizeThreshold", 0.4},
};

static int last_status;
static bool some_call_failed;
static cad_watcher *crash_watcher;

/* Gmsh sets and reads OpenMP's thread count, which belongs to the solver. Returns the old one. */
static int swap_thread_count(int count)
{
#ifdef _OPENMP
    int old = omp_get_max_threads();
    omp_set_num_threads(count);
    return old;
#else
    return count;
#endif
}

void cad_start(void)
{
    static bool started;
    if (started) {
        return;
    }
    started = true;
    int threads = swap_thread_count(1);
    cad_initialize(cad_status());
    for (size_t i = 0; i < sizeof(settings) / sizeof(*settings); i++) {
        cad_option(settings[i].name, settings[i].value);
    }
    swap_thread_count(threads);
}

int *cad_status(void)
{
    some_call_failed = some_call_failed || last_status != 0;
    last_status = 0;
    return &last_status;
}

bool cad_check(const char *body, struct error *error)
{
    char *message = NULL;
    gmshLoggerGetLastError(&message, cad_status());
    bool logged = message && message[0];
    bool failed = logged || some_call_failed;
    if (failed) {
        error_set(error, ERROR_MESHING_FAILED,
                  "body \"%s\" could not be meshed (Gmsh: %s); look for faces that cross or touch "
                  "and for tiny features, or try another mesh_size",
                  body, logged ? message : "internal error");
        /* The only way to clear the last error is to log an empty one. */
        gmshLoggerWrite("", "error", cad_status());
    }
    gmshFree(message);
    some_call_failed = false;
    return !failed;
}

void cad_set_watcher(cad_watcher *watcher)
{
    crash_watcher = watcher;
}

void cad_foresee(const struct error *failure)
{
    if (crash_watcher) {
        crash_watcher(failure);
    }
}

void cad_option(const char *name, double value)
{
    gmshOptionSetNumber(name, value, cad_status());
}

void cad_generate(int dim, struct cad_sizes sizes)
{
    int threads = swap_thread_count(1);
    gmshModelMeshSetSizeCallback(cad_size_callback, &sizes, cad_status());
    gmshModelMeshGenerate(dim, cad_status());
    gmshModelMeshRemoveSizeCallback(cad_status());
    swap_thread_count(threads);
}

static void add_distinct(struct pool *pool, entity_list *list, int *pairs, size_t length, int dim)
{
    for (size_t i = 0; i + 1 < length; i += 2) {
        struct entity entity = {pairs[i], abs(pairs[i + 1])};
        bool wanted = entity.dim == dim;
        for (index_t k = 0; wanted && k < list->count; k++) {
            wanted = list->items[k].tag != entity.tag;
        }
        if (wanted) {
            LIST_ADD(pool, *list, entity);
        }
    }
    gmshFree(pairs);
}

entity_list cad_take(struct pool *pool, int *pairs, size_t length, int dim)
{
    entity_list list = {0};
    add_distinct(pool, &list, pairs, length, dim);
    return list;
}

entity_list cad_boundary(struct pool *pool, struct entity entity)
{
    int *pairs = NULL;
    size_t length = 0;
    gmshModelGetBoundary((int[]){entity.dim, entity.tag}, 2, &pairs, &length, 0, 0, 0,
                         cad_status());
    entity_list list = cad_take(pool, pairs, length, entity.dim - 1);
    if (entity.dim == 2) {
        pairs = NULL;
        length = 0;
        gmshModelMeshGetEmbedded(entity.dim, entity.tag, &pairs, &length, cad_status());
        add_distinct(pool, &list, pairs, length, 1);
    }
    return list;
}

entity_list cad_combine(struct pool *pool, cad_boolean *operation, entity_list objects,
                        entity_list tools, entity_list *images)
{
    int *pairs = NULL;
    size_t length = 0;
    int **history = NULL;
    size_t *lengths = NULL;
    size_t count = 0;
    operation((int *)objects.items, 2 * (size_t)objects.count, (int *)tools.items,
              2 * (size_t)tools.count, &pairs, &length, &history, &lengths, &count, -1, 0, 0,
              cad_status());
    for (index_t i = 0; i < (index_t)count; i++) {
        if (images && i < objects.count + tools.count) {
            struct entity input =
                i < objects.count ? objects.items[i] : tools.items[i - objects.count];
            images[i] = cad_take(pool, history[i], lengths[i], input.dim);
        } else {
            gmshFree(history[i]);
        }
    }
    gmshFree(history);
    gmshFree(lengths);
    return cad_take(pool, pairs, length, objects.count > 0 ? objects.items[0].dim : -1);
}

/* Copies and frees an array that Gmsh returned; zeros stand for what is missing. */
static void take_numbers(double *numbers, size_t length, void *into, size_t wanted)
{
    memset(into, 0, wanted * sizeof(double));
    if (numbers) {
        memcpy(into, numbers, (length < wanted ? length : wanted) * sizeof(double));
    }
    gmshFree(numbers);
}

void cad_bounds(struct entity entity, double low[2], double high[2])
{
    double *numbers[2] = {NULL, NULL};
    size_t lengths[2] = {0, 0};
    gmshModelGetParametrizationBounds(entity.dim, entity.tag, &numbers[0], &lengths[0], &numbers[1],
                                      &lengths[1], cad_status());
    take_numbers(numbers[0], lengths[0], low, 2);
    take_numbers(numbers[1], lengths[1], high, 2);
}

typedef __typeof__(gmshModelGetValue) parametric_query;

static void ask(parametric_query *query, struct entity entity, const double *parameters, void *into,
                size_t wanted)
{
    double *numbers = NULL;
    size_t length = 0;
    query(entity.dim, entity.tag, (double *)parameters, (size_t)entity.dim, &numbers, &length,
          cad_status());
    take_numbers(numbers, length, into, wanted);
}

vec cad_value(struct entity entity, const double *parameters)
{
    vec point;
    ask(gmshModelGetValue, entity, parameters, &point, 3);
    return point;
}

void cad_tangents(int face, const double parameters[2], vec tangents[2])
{
    ask(gmshModelGetDerivative, (struct entity){2, face}, parameters, tangents, 6);
}

double cad_curvature(struct entity entity, const double *parameters)
{
    double curvature = 0;
    ask(gmshModelGetCurvature, entity, parameters, &curvature, 1);
    return fabs(curvature);
}

vec cad_normal(int face, const double parameters[2])
{
    double *numbers = NULL;
    size_t length = 0;
    gmshModelGetNormal(face, (double *)parameters, 2, &numbers, &length, cad_status());
    vec normal;
    take_numbers(numbers, length, &normal, 3);
    return normal;
}

bool cad_face_holds(int face, const double parameters[2])
{
    return cad_count_inside(face, parameters, cad_status()) > 0;
}

double cad_measure(struct entity entity)
{
    double mass = 0;
    gmshModelOccGetMass(entity.dim, entity.tag, &mass, cad_status());
    return fabs(mass);
}
