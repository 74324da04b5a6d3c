#include "client/task_list.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "client/console.h"
#include "client/field.h"
#include "client/out.h"
#include "client/report/junit.h"
#include "client/report/summary.h"
#include "common/flags.h"

static void release(struct batch *batch)
{
    for (int i = 0; i < batch->count; i++) {
        task_release(&batch->tasks[i]);
    }
    free(batch->tasks);
}

static bool make_folder_for(const char *file, struct error *error)
{
    char copy[PATH_MAX];
    return file_path(copy, error, "%s", file) && out_make_folders(dirname(copy), error);
}

/* As in `--junit *.json`, where the shell makes the first job the report. */
static bool refuse_job_as_report(const char *file, struct error *error)
{
    const char *dot = strrchr(file, '.');
    return !dot || strcasecmp(dot, ".json") != 0 ||
           error_fail(error, ERROR_CRASHED, "--junit would write XML over %s; name an .xml file",
                      file);
}

bool batch_open(struct batch *batch, const struct options *options)
{
    *batch = (struct batch){.options = options};
    struct error error;
    batch->tasks = calloc(options->operand_count, sizeof *batch->tasks);
    bool ok = batch->tasks || error_no_memory(&error);
    for (; ok && batch->count < options->operand_count; batch->count++) {
        batch->tasks[batch->count].operand = options->operands[batch->count];
    }
    if (ok && options->junit) {
        ok =
            refuse_job_as_report(options->junit, &error) && make_folder_for(options->junit, &error);
    }
    if (ok && options->out) {
        ok = out_assign(options->out, batch->tasks, batch->count, &error);
    }
    if (!ok) {
        struct task whole = {.operand = "abut"};
        (void)task_fail_file(&whole, &error);
        batch_report_plain(options, &whole);
        task_release(&whole);
        release(batch);
    }
    return ok;
}

bool batch_report_plain(const struct options *options, const struct task *task)
{
    const json_t *failure = task_failure(task);
    if (failure) {
        summary_print_failure(stderr, task->operand, failure);
    }
    if (options->json) {
        console_json(task->document);
    }
    return failure || options->json;
}

void batch_report_result(struct batch *batch, struct task *task)
{
    if (task->out) {
        out_write_result(task);
    }
    if (task->announced) {
        console_line(options_narration(batch->options), "%s", "");
    }
    if (!batch_report_plain(batch->options, task)) {
        summary_print_result(stdout, task->operand, task->document);
        if (task->out && !task->mishap) {
            console_line(stdout, "  Files     %s", task->out);
        }
    } else if (flags_any_suspect(task->document)) {
        summary_print_verdict(stderr, task->operand, task->document);
    }
    if (task->mishap) {
        console_line(stderr, "%s: not all files were saved: %s", task->operand,
                     field_text(task->mishap, "message"));
    }
    if (batch->count > 1 && !batch->options->json) {
        console_line(stdout, "%s", "");
    }
    batch->reported++;
}

static void print_tally(const struct batch *batch)
{
    int counts[EXIT_NO_SERVER + 1] = {0};
    int suspects = 0;
    for (int i = 0; i < batch->count; i++) {
        counts[batch->tasks[i].status]++;
        suspects += flags_any_suspect(batch->tasks[i].document);
    }
    char doubt[48] = "";
    if (suspects > 0) {
        snprintf(doubt, sizeof doubt, "; %d of them SUSPECT:", suspects);
    }
    FILE *stream = options_narration(batch->options);
    console_line(stream, "%d jobs: %d done, %d missed a target or check, %d ended on an error%s",
                 batch->count, counts[EXIT_DONE], counts[EXIT_NOT_MET],
                 batch->count - counts[EXIT_DONE] - counts[EXIT_NOT_MET], doubt);
    for (int i = 0; i < batch->count; i++) {
        if (flags_any_suspect(batch->tasks[i].document)) {
            console_line(stream, "  %s", batch->tasks[i].operand);
        }
    }
}

static bool write_junit(const struct batch *batch, struct error *error)
{
    struct file_draft draft;
    if (!file_begin(&draft, batch->options->junit, error)) {
        return false;
    }
    junit_print(draft.stream, batch->tasks, batch->count);
    return file_commit(&draft, error);
}

enum exit_status batch_close(struct batch *batch)
{
    enum exit_status status = EXIT_DONE;
    for (int i = 0; i < batch->count; i++) {
        status = task_worse(status, batch->tasks[i].status);
    }
    if (batch->reported > 1) {
        print_tally(batch);
    }
    struct error error;
    if (batch->options->junit && !write_junit(batch, &error)) {
        console_line(stderr, "abut: %s", error.message);
        status = task_worse(status, EXIT_BAD_INPUT);
    }
    release(batch);
    return status;
}
