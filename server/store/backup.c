/* Online backup: a snapshot of the database, then the files that its rows speak of. Those of a job
 * that has ended never change, and a job that has not is saved as queued, with only its input. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"
#include "store/folder.h"
#include "store/records.h"

enum presence {
    REQUIRED,
    OPTIONAL,
};

/* Not synced: the whole backup is, at the end. */
static bool copy_file(const char *from, const char *to, const char *name, enum presence presence,
                      struct error *error)
{
    char source_path[PATH_MAX];
    char copy_path[PATH_MAX];
    if (!file_path(source_path, error, "%s/%s", from, name) ||
        !file_path(copy_path, error, "%s/%s", to, name)) {
        return false;
    }
    int source = open(source_path, O_RDONLY | O_CLOEXEC);
    if (source < 0) {
        return (errno == ENOENT && presence == OPTIONAL) ||
               error_fail(error, ERROR_CRASHED, "cannot read %s: %m", source_path);
    }
    int copy = open(copy_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    ssize_t sent = copy >= 0 ? 1 : -1;
    while (sent > 0) {
        sent = sendfile(copy, source, NULL, 1 << 30);
    }
    bool ok = (copy >= 0 && close(copy) == 0 && sent == 0) ||
              error_fail(error, ERROR_CRASHED, "cannot write %s: %m", copy_path);
    close(source);
    return ok;
}

static bool make_folder(const char *parent, const char *name, struct error *error)
{
    char path[PATH_MAX];
    return file_path(path, error, "%s/%s", parent, name) &&
           (mkdir(path, 0700) == 0 ||
            error_fail(error, ERROR_CRASHED, "cannot create %s: %m", path));
}

/* Leaves out the files that are rendered on demand. */
static bool copy_job(const char *from, const char *to, const struct record *job,
                     struct error *error)
{
    bool ok =
        make_folder(to, "", error) && copy_file(from, to, "job.json", REQUIRED, error) &&
        copy_file(from, to, "log", OPTIONAL, error) &&
        (job->state != RECORD_SUCCEEDED || copy_file(from, to, "result.json", REQUIRED, error)) &&
        (job->step_count == 0 || make_folder(to, "steps", error));
    for (int step = 0; ok && step < job->step_count; step++) {
        char folder[32];
        char file[48];
        snprintf(folder, sizeof folder, "steps/%d", step);
        snprintf(file, sizeof file, "%s/step.bin", folder);
        ok = make_folder(to, folder, error) && copy_file(from, to, file, REQUIRED, error);
    }
    return ok;
}

/* A job that is deleted during the backup is left out of it. */
static bool save_job(struct store *store, struct database *copy, const char *root,
                     const struct record *job, struct error *error)
{
    char from[PATH_MAX];
    char to[PATH_MAX];
    store_job_path(store, job->id, "", from);
    if (!file_path(to, error, "%s/jobs/%s", root, job->id)) {
        return false;
    }
    bool copied = copy_job(from, to, job, error);
    struct record now;
    if (!record_find(store, job->id, &now, error)) {
        return false;
    }
    bool deleted = now.serial == 0;
    record_release(&now);
    if (deleted) {
        database_query(copy, "DELETE FROM jobs WHERE id = ?", "t", job->id);
        return folder_remove(to, error);
    }
    database_query(copy, "UPDATE jobs SET bytes = ? WHERE id = ?", "lt", folder_bytes(to), job->id);
    return copied;
}

static bool save_jobs(struct store *store, const char *root, const char *database_path,
                      struct error *error)
{
    struct database *copy = database_open(database_path, error);
    if (!copy) {
        return false;
    }
    database_write(copy, error);
    database_script(copy,
                    "UPDATE jobs SET state = 'queued', started = NULL WHERE state = 'running';"
                    "DELETE FROM runs");
    bool ok = make_folder(root, "jobs", error);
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
        ok = save_job(store, copy, root, &job, error);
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

bool store_backup(struct store *store, const char *destination, struct error *error)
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
    bool ok = file_path(database_path, error, "%s/abut.db", draft) &&
              database_copy(store->scanner, database_path, error) &&
              save_jobs(store, draft, database_path, error) &&
              copy_file(store->settings->state_dir, draft, "admin.token", OPTIONAL, error) &&
              publish(draft, target, error);
    if (!ok) {
        struct error ignored;
        folder_remove(draft, &ignored);
    }
    return ok;
}
