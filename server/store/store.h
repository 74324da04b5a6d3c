/* The state directory: the database, and a folder for each job. Thread-safe.
 *
 * Files are durable before the row that speaks of them is committed, and removed only after it is
 * gone, so a crash can leave a spare folder but never a job without its files. */
#ifndef ABUT_STORE_STORE_H
#define ABUT_STORE_STORE_H

#include "base/file.h"
#include "common/settings.h"
#include "store/database.h"

enum {
    STORE_ID_SIZE = 17,
    STORE_USER_SIZE = 65,
};

struct store {
    const struct settings *settings;
    int lock; /* the daemon's hold on the directory, or -1 */
    struct database *writer;
    struct database *reader;  /* for quick queries, which never wait for the disk to sync */
    struct database *scanner; /* for those that may read many rows */
};

enum store_role {
    STORE_DAEMON, /* only one at a time; brings an older database up to date */
    STORE_VISITOR,
};

/* Creates whatever is missing. The settings must outlive the store; close it on failure too. */
bool store_open(struct store *store, const struct settings *settings, enum store_role role,
                struct error *error);

void store_close(struct store *store);

/* A file in a job's folder; "" names the folder. */
void store_job_path(const struct store *store, const char *id, const char *name,
                    char path[PATH_MAX]);

/* A name in the state directory. tmp/ is emptied when the daemon starts. */
void store_path(const struct store *store, const char *name, char path[PATH_MAX]);

/* Whether `bytes` can be written and still leave min_free_disk. */
bool store_has_room(const struct store *store, int64_t bytes);

/* Writes a state directory at `destination`, which must not exist, while the daemon runs. Files
 * that cannot be read are left out, named on `report` and counted in *losses. */
bool store_backup(struct store *store, const char *destination, FILE *report, int *losses,
                  struct error *error);

/* The text of schema/migrations, in order, then NULL. The build generates it. */
extern const char *const store_migrations[];

#endif
