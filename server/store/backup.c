/* Online backup: a snapshot of the database, then the files that its rows speak of. Those of a job
 * that has ended never change, and a job that has not is saved as queued, with only its input. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"
#include "store/folder.h"
#include "store/records.h"

enum presence {
    REQUIRED,
    OPTIONAL,
};

struct backup {
    struct store *store;
    const char *root;
    struct database *copy;
    FILE *report;
    int losses;
};

/* The files of one folder on their way to another. */
struct transfer {
    const char *from;
    const char *to;
    json_t *losses; /* a line for each that could not be read */
};

/* Returns the errno of a failed read, or 0. A failed write shows on the stream. */
static int pour(int source, FILE *copy)
{
    char chunk[1 << 16];
    ssize_t count = 0;
    while (!ferror(copy) && (count = read(source, chunk, sizeof chunk)) > 0) {
        fwrite(chunk, 1, (size_t)count, copy);
    }
    return count < 0 ? errno : 0;
}

/* A file that cannot be read is a loss, and no failure. Not synced: the whole backup is. */
static bool copy_file(const struct transfer *transfer, const char *name, enum presence presence,
                      struct error *error)
{
    char source_path[PATH_MAX];
    char copy_path[PATH_MAX];
    if (!file_path(source_path, error, "%s/%s", transfer->from, name) ||
        !file_path(copy_path, error, "%s/%s", transfer->to, name)) {
        return false;
    }
    int source = open(source_path, O_RDONLY | O_CLOEXEC);
    int cause = source < 0 ? errno : 0;
    bool ok = true;
    if (source >= 0) {
        FILE *copy = fopen(copy_path, "wbxe");
        cause = copy ? pour(source, copy) : 0;
        bool written = copy && !ferror(copy);
        ok = (copy && fclose(copy) == 0 && written && (!cause || unlink(copy_path) == 0)) ||
             error_fail(error, ERROR_CRASHED, "cannot write %s: %m", copy_path);
        close(source);
    }
    if (ok && cause && (cause != ENOENT || presence == REQUIRED)) {
        char line[PATH_MAX + 128];
        snprintf(line, sizeof line, "%s: %s", source_path, strerror(cause));
        ok = json_array_append_new(transfer->losses, json_string_nocheck(line)) == 0 ||
             error_no_memory(error);
    }
    return ok;
}

static void report_losses(struct backup *backup, const json_t *losses)
{
    for (size_t i = 0; i < json_array_size(losses); i++) {
        fprintf(backup->report, "abutd: not saved: %s\n",
                json_string_value(json_array_get(losses, i)));
        backup->losses++;
    }
}

static bool make_folder(const char *parent, const char *name, struct error *error)
{
    char path[PATH_MAX];
    return file_path(path, error, "%s/%s", parent, name) &&
           (mkdir(path, 0700) == 0 ||
            error_fail(error, ERROR_CRASHED, "cannot create %s: %m", path));
}

/* Leaves out the files that are rendered on demand. */
static bool copy_job(const struct transfer *transfer, const struct record *job, struct error *error)
{
    const char *to = transfer->to;
    bool ok =
        make_folder(to, "", error) && copy_file(transfer, "job.json", REQUIRED, error) &&
        copy_file(transfer, "log", OPTIONAL, error) &&
        (job->state != RECORD_SUCCEEDED || copy_file(transfer, "result.json", REQUIRED, error)) &&
        (job->step_count == 0 || make_folder(to, "steps", error));
    for (int step = 0; ok && step < job->step_count; step++) {
        char folder[32];
        char file[48];
        snprintf(folder, sizeof folder, "steps/%d", step);
        snprintf(file, sizeof file, "%s/step.bin", folder);
        ok = make_folder(to, folder, error) && copy_file(transfer, file, REQUIRED, error);
    }
    return ok;
}

/* A job that is deleted during the backup is left out of it. */
static bool save_job(struct backup *backup, const struct record *job, struct error *error)
{
    char from[PATH_MAX];
    char to[PATH_MAX];
    store_job_path(backup->store, job->id, "", from);
    if (!file_path(to, error, "%s/jobs/%s", backup->root, job->id)) {
        return false;
    }
    struct transfer transfer = {from, to, json_array()};
    struct record now = {0};
    bool ok = copy_job(&transfer, job, error) && record_find(backup->store, job->id, &now, error);
    if (ok && now.serial == 0) {
        database_query(backup->copy, "DELETE FROM jobs WHERE id = ?", "t", job->id);
        ok = folder_remove(to, error);
    } else if (ok) {
        database_query(backup->copy, "UPDATE jobs SET bytes = ? WHERE id = ?", "lt",
                       folder_bytes(to), job->id);
        report_losses(backup, transfer.losses);
    }
    record_release(&now);
    json_decref(transfer.losses);
    return ok;
}

static bool save_token(struct backup *backup, struct error *error)
{
    struct transfer transfer = {backup->store->settings->state_dir, backup->root, json_array()};
    bool ok = copy_file(&transfer, "admin.token", OPTIONAL, error);
    report_losses(backup, transfer.losses);
    json_decref(transfer.losses);
    return ok;
}

static bool save_jobs(struct backup *backup, const char *database_path, struct error *error)
{
    struct database *copy = database_open(database_path, 0, error);
    if (!copy) {
        return false;
    }
    backup->copy = copy;
    database_write(copy, error);
    database_script(copy,
                    "UPDATE jobs SET state = 'queued', started = NULL WHERE state = 'running';"
                    "DELETE FROM runs");
    bool ok = make_folder(backup->root, "jobs", error);
    struct record job = {0};
    for (sqlite3_stmt *row = NULL;
         ok && (row = database_query(copy,
                                     "SELECT serial, id, state, step_count FROM jobs"
                                     " WHERE serial > ? ORDER BY serial LIMIT 1",
                                     "l", job.serial));) {
        job.serial = sqlite3_column_int64(row, 0);
        text_copy(job.id, sizeof job.id, database_text(row, 1));
        job.state = record_state_named(database_text(row, 2));
        job.step_count = sqlite3_column_int(row, 3);
        ok = save_job(backup, &job, error);
    }
    database_script(copy, "DELETE FROM trash");
    ok = database_end(copy) && ok;
    database_close(copy);
    return ok;
}

/* Gives the finished backup its name, once all of it is on disk. */
static bool publish(const char *draft, char *destination, struct error *error)
{
    int folder = open(draft, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = (folder >= 0 && syncfs(folder) == 0 && rename(draft, destination) == 0) ||
              error_fail(error, ERROR_CRASHED, "cannot write %s: %m", destination);
    if (folder >= 0) {
        close(folder);
    }
    return ok && folder_sync(dirname(destination), error);
}

bool store_backup(struct store *store, const char *destination, FILE *report, int *losses,
                  struct error *error)
{
    char target[PATH_MAX];
    char draft[PATH_MAX];
    char database_path[PATH_MAX];
    int length = (int)strlen(destination);
    while (length > 1 && destination[length - 1] == '/') {
        length--;
    }
    if (!file_path(target, error, "%.*s", length, destination) ||
        !file_path(draft, error, "%s.partial-XXXXXX", target)) {
        return false;
    }
    if (access(target, F_OK) == 0) {
        return error_fail(error, ERROR_CRASHED, "%s exists; name a new folder", target);
    }
    if (!mkdtemp(draft)) {
        return error_fail(error, ERROR_CRASHED, "cannot create %s: %m", target);
    }
    struct backup backup = {.store = store, .root = draft, .report = report};
    bool ok = file_path(database_path, error, "%s/abut.db", draft) &&
              database_copy(store->scanner, database_path, error) &&
              save_jobs(&backup, database_path, error) && save_token(&backup, error) &&
              publish(draft, target, error);
    *losses = backup.losses;
    if (!ok) {
        struct error ignored;
        folder_remove(draft, &ignored);
    }
    return ok;
}
