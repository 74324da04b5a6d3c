#include "client/local.h"

#include <errno.h>
#include <ftw.h>
#include <sched.h>
#include <stdlib.h>

#include "base/file.h"
#include "client/child.h"
#include "client/console.h"
#include "client/field.h"
#include "client/job_file.h"
#include "client/out.h"
#include "client/progress_line.h"
#include "client/report/summary.h"

/* One job in the worker's hands. */
struct run {
    const struct options *options;
    struct task *task;
    char folder[PATH_MAX]; /* private scratch, laid out as docs/worker.md says */
    char log[PATH_MAX];
};

static bool make_scratch(struct run *run, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    if (!file_path(run->folder, error, "%s/abut-XXXXXX", parent)) {
        return false;
    }
    return mkdtemp(run->folder) ||
           error_fail(error, ERROR_CRASHED, "cannot make a scratch folder in %s: %s; set TMPDIR",
                      parent, strerror(errno));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

static int core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

static void show_event(const char *line, void *context)
{
    struct run *run = context;
    json_t *event = json_loads(line, 0, NULL);
    if (field_is(event, "event", "step")) {
        progress_step(run->options, run->task, event);
    } else if (field_is(event, "event", "phase")) {
        progress_phase(run->options, event);
    }
    json_decref(event);
}

static bool run_worker(struct run *run, const struct job_file *file, struct error *error)
{
    char job[PATH_MAX];
    char result[PATH_MAX];
    if (!file_path(job, error, "%s/job.json", run->folder) ||
        !file_path(result, error, "%s/result.json", run->folder) ||
        !file_path(run->log, error, "%s/log", run->folder) ||
        !file_write(job, file->bytes, file->size, error)) {
        return false;
    }
    char threads[16];
    snprintf(threads, sizeof threads, "%d",
             run->options->threads ? run->options->threads : core_count());
    const char *argv[] = {"abut-worker", "--threads", threads, run->folder, NULL};
    bool succeeded = child_run(argv, run->log, show_event, run, error);
    json_t *document = json_load_file(result, 0, NULL);
    if (!document) {
        return succeeded && error_fail(error, ERROR_CRASHED, "abut-worker left no result");
    }
    task_finish(run->task, document);
    return succeeded || task_failure(run->task);
}

static bool render(const struct run *run, struct error *error)
{
    size_t steps = json_array_size(json_object_get(run->task->document, "steps"));
    char step[PATH_MAX];
    char out[PATH_MAX];
    /* "./" keeps a folder whose name starts with a dash from being read as an option. */
    const char *argv[] = {"abut-render", step, out, NULL};
    return file_path(step, error, "%s/steps/%zu/step.bin", run->folder, steps - 1) &&
           file_path(out, error, "%s%s", run->task->out[0] == '-' ? "./" : "", run->task->out) &&
           child_run(argv, run->log, NULL, NULL, error);
}

static void show_log(const struct run *run)
{
    char *log = NULL;
    size_t size = 0;
    struct error ignored;
    if (file_read(run->log, &log, &size, &ignored)) {
        console_lines(stderr, "  log: ", log);
    }
    free(log);
}

static void solve(const struct options *options, struct task *task, const struct job_file *file)
{
    struct run run = {.options = options, .task = task};
    struct error error;
    if (!make_scratch(&run, &error)) {
        (void)task_fail_file(task, &error);
        return;
    }
    child_hold_signals();
    out_clear(task);
    bool ok = run_worker(&run, file, &error);
    if (!ok) {
        task_set_failure(task, EXIT_JOB_FAILED, "crashed", "%s", error.message);
    } else if (task->out && !task_failure(task) && !render(&run, &error)) {
        out_fail(task, &error);
        ok = false;
    }
    if (options->verbose || (!ok && !child_is_stopping())) {
        show_log(&run);
    }
    nftw(run.folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    child_release_signals();
}

void local_solve(struct batch *batch)
{
    for (struct task *task = batch->tasks; task < batch->tasks + batch->count; task++) {
        struct job_file file;
        /* The worker validates too, but reports only as many faults as fit one message. */
        if (job_file_load(&file, task) && job_file_validate(&file, task, NULL)) {
            solve(batch->options, task, &file);
        }
        free(file.bytes);
        batch_report_result(batch, task);
    }
}

void local_validate(struct batch *batch)
{
    for (struct task *task = batch->tasks; task < batch->tasks + batch->count; task++) {
        struct job_file file;
        json_t *warnings = json_array();
        if (job_file_load(&file, task) && job_file_validate(&file, task, warnings)) {
            task_finish(task, json_pack("{s:b,s:O}", "valid", true, "warnings", warnings));
        }
        json_decref(warnings);
        free(file.bytes);
        if (!batch_report_plain(batch->options, task)) {
            console_line(stdout, "%s: valid", task->operand);
            summary_print_warnings(stdout, task->document);
        }
    }
}
