/* abut-worker: solves the job in a folder, then exits (docs/worker.md). */
#include <getopt.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/dense.h"
#include "base/file.h"
#include "base/memory.h"
#include "geometry/cad.h"
#include "geometry/shape.h"
#include "job/parse.h"
#include "result/crash_note.h"
#include "result/journal.h"

enum {
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    THREADS_MAX = 1024
};

static const char USAGE[] =
    "usage: abut-worker [--threads N] [--memory BYTES] [--seconds S] FOLDER\n"
    "       abut-worker --standby\n";

struct order {
    const char *folder;
    double threads;
    double memory;
    double seconds;
    bool standby;
};

static double positive_number(const char *text)
{
    char *end = NULL;
    double value = strtod(text, &end);
    return *end == '\0' && value > 0 ? value : NAN;
}

/* Returns an exit status, or -1 to go on. */
static int read_arguments(int argc, char **argv, struct order *order)
{
    static const struct option options[] = {
        {"threads", required_argument, NULL, 't'},
        {"memory", required_argument, NULL, 'm'},
        {"seconds", required_argument, NULL, 's'},
        {"standby", no_argument, NULL, 'w'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'v'},
        {0},
    };
    for (int option = 0; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        switch (option) {
        case 't':
            order->threads = positive_number(optarg);
            break;
        case 'm':
            order->memory = positive_number(optarg);
            break;
        case 's':
            order->seconds = positive_number(optarg);
            break;
        case 'w':
            order->standby = true;
            break;
        case 'h':
        case 'v':
            return fputs(option == 'h' ? USAGE : "abut-worker " PACKAGE_VERSION "\n", stdout) < 0;
        default:
            return EXIT_USAGE;
        }
    }
    order->folder = argv[optind];
    return argc - optind == !order->standby ? -1 : EXIT_USAGE;
}

/* Waits for the order. *line owns the folder's name. Returns an exit status, or -1 to go on. */
static int stand_by(struct order *order, json_t **line)
{
    shape_prepare();
    char *text = NULL;
    size_t capacity = 0;
    bool ended = getline(&text, &capacity, stdin) <= 0;
    *line = ended ? NULL : json_loads(text, 0, NULL);
    free(text);
    if (ended) {
        return EXIT_SUCCESS;
    }
    int unpacked =
        json_unpack(*line, "{ss s?F s?F s?F}", "folder", &order->folder, "threads", &order->threads,
                    "memory", &order->memory, "seconds", &order->seconds);
    return unpacked == 0 ? -1 : EXIT_USAGE;
}

static bool load_job(const char *folder, struct job **job, struct error *error)
{
    char path[PATH_MAX];
    char *text = NULL;
    size_t size = 0;
    if (!file_path(path, error, "%s/job.json", folder) || !file_read(path, &text, &size, error)) {
        return false;
    }
    struct job_report report = {0};
    *job = job_parse(text, size, 0, &report);
    if (!*job) {
        job_report_to_error(&report, error);
    }
    job_report_release(&report);
    free(text);
    return *job != NULL;
}

static int fail(const char *folder, const struct error *failure)
{
    struct error error = {0};
    (void)fprintf(stderr, "%s: %s\n", error_code_name(failure->code), failure->message);
    if (!journal_fail(folder, failure, &error)) {
        (void)fprintf(stderr, "%s\n", error.message);
    }
    return EXIT_FAILED;
}

/* Other threads are at work, so no library may be unloaded under them. */
static void quit(const struct journal_options *options, const struct error *failure)
{
    int status = failure ? fail(options->folder, failure) : EXIT_SUCCESS;
    (void)fclose(options->progress);
    _exit(status);
}

static int run(const struct order *order, FILE *progress)
{
    if (!(order->threads >= 1 && order->threads <= THREADS_MAX && order->memory > 0 &&
          order->seconds > 0)) {
        return EXIT_USAGE;
    }
    dense_set_threads((int)order->threads);
    struct journal_options options = {
        .folder = order->folder,
        .progress = progress,
        .memory = fmin(order->memory, memory_ceiling()),
        .seconds = order->seconds,
        .quit = quit,
    };
    crash_note_start(order->folder, EXIT_FAILED);
    cad_set_watcher(crash_note_set);
    struct job *job = NULL;
    struct error failure = {0};
    bool solved = load_job(order->folder, &job, &failure) && journal_solve(job, &options, &failure);
    job_destroy(job);
    return solved ? EXIT_SUCCESS : fail(order->folder, &failure);
}

/* OpenCASCADE prints to standard output whatever it is told, so that joins the log. */
static FILE *claim_standard_output(void)
{
    FILE *progress = fdopen(dup(STDOUT_FILENO), "w");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    return progress;
}

int main(int argc, char **argv)
{
    memory_retain();
    struct order order = {.threads = 1, .memory = INFINITY, .seconds = INFINITY};
    int status = read_arguments(argc, argv, &order);
    FILE *progress = status < 0 ? claim_standard_output() : NULL;
    json_t *line = NULL;
    if (progress && order.standby) {
        status = stand_by(&order, &line);
    }
    if (status < 0) {
        status = progress ? run(&order, progress) : EXIT_FAILED;
    }
    if (status == EXIT_USAGE) {
        (void)fputs(USAGE, stderr);
    }
    json_decref(line);
    if (progress) {
        (void)fclose(progress);
    }
    return status;
}
