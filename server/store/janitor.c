#include "store/janitor.h"

#include <dirent.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/log.h"
#include "common/text.h"
#include "store/folder.h"

enum {
    BATCH = 100,
    REST_MILLISECONDS = 1000,
};

struct janitor {
    struct store *store;
    pthread_t thread;
    int stop;
    time_t started;
};

static bool told_to_stop(const struct janitor *janitor, int milliseconds)
{
    return poll(&(struct pollfd){janitor->stop, POLLIN, 0}, 1, milliseconds) > 0;
}

bool janitor_delete_job(struct store *store, const char *id, struct error *error)
{
    struct database *database = database_write(store->writer, error);
    database_query(database, "DELETE FROM jobs WHERE id = ?", "t", id);
    bool in_use = database_query(database, "SELECT 1 FROM runs WHERE id = ?", "t", id) != NULL;
    if (!database_end(database)) {
        return false;
    }
    if (!in_use) {
        char folder[PATH_MAX];
        struct error ignored; /* the thread tries again, and reports */
        store_job_path(store, id, "", folder);
        folder_remove(folder, &ignored);
    }
    return true;
}

static bool expire(struct store *store, struct error *error)
{
    if (store->settings->retention == 0) {
        return true;
    }
    int64_t cutoff = text_epoch_milliseconds() - (int64_t)(1000 * store->settings->retention);
    struct database *database = database_write(store->writer, error);
    database_query(database,
                   "DELETE FROM jobs WHERE serial IN"
                   " (SELECT serial FROM jobs WHERE finished < ? LIMIT ?)",
                   "li", cutoff, BATCH);
    int count = database_changes(database);
    bool ok = database_end(database);
    if (ok && count > 0) {
        log_line(LOG_INFO, "deleted %d jobs that had passed the retention period", count);
    }
    return ok;
}

/* A folder that cannot be removed stays in the trash, and does not hold up the others. */
static bool empty_trash(struct store *store, int *removed, struct error *error)
{
    char ids[BATCH][STORE_ID_SIZE];
    int count = 0;
    struct database *database = database_read(store->scanner, error);
    for (sqlite3_stmt *row = database_query(
             database, "SELECT id FROM trash WHERE id NOT IN (SELECT id FROM runs) LIMIT ?", "i",
             BATCH);
         row; row = database_next(database, row)) {
        text_copy(ids[count++], STORE_ID_SIZE, database_text(row, 0));
    }
    bool ok = database_end(database);
    *removed = 0;
    for (int i = 0; i < count; i++) {
        char folder[PATH_MAX];
        store_job_path(store, ids[i], "", folder);
        if (folder_remove(folder, error)) {
            memmove(ids[(*removed)++], ids[i], STORE_ID_SIZE);
        }
    }
    if (*removed > 0) {
        database = database_write(store->writer, error);
        for (int i = 0; i < *removed; i++) {
            database_query(database, "DELETE FROM trash WHERE id = ?", "t", ids[i]);
        }
        ok = database_end(database) && ok;
    }
    return ok && *removed == count;
}

/* Never acknowledged: unknown to the database, and older than this daemon. A folder with a log has
 * been run, so the database must be an older copy: that is the operator's to settle. */
static bool is_abandoned(const struct janitor *janitor, const char *id)
{
    struct store *store = janitor->store;
    struct error ignored;
    struct database *database = database_read(store->scanner, &ignored);
    bool known = database_query(database, "SELECT 1 FROM jobs WHERE id = ?", "t", id) != NULL;
    if (!database_end(database) || known) {
        return false;
    }
    char folder[PATH_MAX];
    char log[PATH_MAX];
    struct stat facts;
    store_job_path(store, id, "", folder);
    store_job_path(store, id, "log", log);
    return stat(folder, &facts) == 0 && facts.st_mtime < janitor->started && access(log, F_OK) != 0;
}

static void sweep(const struct janitor *janitor)
{
    char path[PATH_MAX];
    store_path(janitor->store, "jobs", path);
    DIR *jobs = opendir(path);
    if (!jobs) {
        return;
    }
    for (const struct dirent *entry = NULL; !told_to_stop(janitor, 0) && (entry = readdir(jobs));) {
        const char *id = entry->d_name;
        struct error error;
        if (strlen(id) == STORE_ID_SIZE - 1 && strspn(id, "0123456789abcdef") == strlen(id) &&
            is_abandoned(janitor, id)) {
            store_job_path(janitor->store, id, "", path);
            if (!folder_remove(path, &error)) {
                log_line(LOG_WARNING, "%s", error.message);
            }
        }
    }
    closedir(jobs);
}

static void *work(void *context)
{
    const struct janitor *janitor = context;
    sweep(janitor);
    bool was_ok = true;
    int removed = 0;
    while (!told_to_stop(janitor, removed == BATCH ? 0 : REST_MILLISECONDS)) {
        struct error error;
        bool ok = expire(janitor->store, &error);
        ok = empty_trash(janitor->store, &removed, &error) && ok;
        if (was_ok && !ok) {
            log_line(LOG_WARNING, "while deleting jobs: %s", error.message);
        }
        was_ok = ok;
    }
    return NULL;
}

struct janitor *janitor_start(struct store *store, struct error *error)
{
    struct janitor *janitor = malloc(sizeof *janitor);
    int stop = eventfd(0, EFD_CLOEXEC);
    if (janitor && stop >= 0) {
        /* A minute's allowance for the clock of a file server. */
        *janitor = (struct janitor){.store = store, .stop = stop, .started = time(NULL) - 60};
        if (pthread_create(&janitor->thread, NULL, work, janitor) == 0) {
            return janitor;
        }
    }
    error_set(error, ERROR_CRASHED, "cannot start a thread");
    if (stop >= 0) {
        close(stop);
    }
    free(janitor);
    return NULL;
}

void janitor_stop(struct janitor *janitor)
{
    if (janitor) {
        eventfd_write(janitor->stop, 1);
        pthread_join(janitor->thread, NULL);
        close(janitor->stop);
        free(janitor);
    }
}
