#include "store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "store/folder.h"

enum {
    MAX_STATE_DIR = PATH_MAX - 256, /* leaves room in a path for any name below it */
    MIN_RESERVE = 512 << 10,
    MAX_RESERVE = 8 << 20,
};

void store_path(const struct store *store, const char *name, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/%s", store->settings->state_dir, name);
}

void store_job_path(const struct store *store, const char *id, const char *name,
                    char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/jobs/%s%s%s", store->settings->state_dir, id, *name ? "/" : "",
             name);
}

bool store_has_room(const struct store *store, int64_t bytes)
{
    const struct settings *settings = store->settings;
    return folder_free_bytes(settings->state_dir) - bytes >= settings->min_free_disk &&
           folder_free_bytes(settings->database) >= settings->min_free_disk;
}

/* A POSIX lock: children do not inherit it, and it ends with the process. */
static bool take_lock(struct store *store, struct error *error)
{
    char path[PATH_MAX];
    store_path(store, "abutd.lock", path);
    store->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (store->lock >= 0 && fcntl(store->lock, F_SETLK, &lock) == 0) {
        return true;
    }
    if (store->lock >= 0 && (errno == EAGAIN || errno == EACCES)) {
        fcntl(store->lock, F_GETLK, &lock);
        return error_fail(error, ERROR_CRASHED,
                          "another abutd (process %d) is using %s; stop it, or give another "
                          "--state-dir",
                          (int)lock.l_pid, store->settings->state_dir);
    }
    return error_fail(error, ERROR_CRASHED, "cannot lock %s: %m", path);
}

/* user_version counts the migrations applied. All that are due commit together. */
static bool migrate(struct store *store, enum store_role role, struct error *error)
{
    int latest = 0;
    while (store_migrations[latest]) {
        latest++;
    }
    struct database *database = database_write(store->writer, error);
    sqlite3_stmt *row = database_query(database, "PRAGMA user_version", "");
    int version = row ? sqlite3_column_int(row, 0) : latest;
    database_next(database, row);
    bool due = version >= 0 && version < latest && (role == STORE_DAEMON || version == 0);
    if (due) {
        for (; version < latest; version++) {
            database_script(database, store_migrations[version]);
        }
        char sql[48];
        snprintf(sql, sizeof sql, "PRAGMA user_version = %d", latest);
        database_script(database, sql);
    }
    return database_end(database) &&
           (version == latest ||
            error_fail(error, ERROR_CRASHED, "%s has format %d and this abutd format %d: %s",
                       store->settings->database, version, latest,
                       version > latest ? "a newer version wrote it, so run that version"
                                        : "restart the daemon, which brings it up to date"));
}

bool store_open(struct store *store, const struct settings *settings, enum store_role role,
                struct error *error)
{
    *store = (struct store){.settings = settings, .lock = -1};
    if (strlen(settings->state_dir) > MAX_STATE_DIR) {
        return error_fail(error, ERROR_CRASHED, "the path of the state directory is too long");
    }
    if (!folder_make_all(settings->state_dir, error) ||
        (role == STORE_DAEMON && !take_lock(store, error))) {
        return false;
    }
    char jobs[PATH_MAX];
    char scratch[PATH_MAX];
    store_path(store, "jobs", jobs);
    store_path(store, "tmp", scratch);
    /* A fresh database would disown every job there. */
    if (access(jobs, F_OK) == 0 && access(settings->database, F_OK) != 0) {
        return error_fail(error, ERROR_CRASHED,
                          "%s exists but its database %s does not; check the `database` setting "
                          "and --config, restore a backup, or move that folder away",
                          jobs, settings->database);
    }
    /* A low min_free_disk speaks of a small disk, which the reserve must not fill. */
    int64_t reserve = MAX(MIN_RESERVE, MIN(MAX_RESERVE, settings->min_free_disk / 4));
    store->writer = database_open(settings->database, reserve, error);
    if (!store->writer || !migrate(store, role, error)) {
        return false;
    }
    store->reader = database_open(settings->database, 0, error);
    store->scanner = database_open(settings->database, 0, error);
    return store->reader && store->scanner &&
           (role == STORE_VISITOR ||
            (file_make_folder(jobs, error) && file_make_folder(scratch, error) &&
             folder_empty(scratch, error)));
}

void store_close(struct store *store)
{
    database_close(store->scanner);
    database_close(store->reader);
    database_close(store->writer);
    if (store->lock >= 0) {
        close(store->lock);
    }
}
