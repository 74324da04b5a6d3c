#include "store/reserve.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "store/folder.h"

enum {
    PAGE_BYTES = 4096,
    PIECE_BYTES = 32 << 10,
};

/* Takes what there is of the first `bytes`, and returns false if the disk has too little. Not
 * posix_fallocate, whose fallback writes, and could undo another process's write to the log. */
static bool allocate(const char *path, int flags, int64_t bytes)
{
    int file = open(path, O_WRONLY | O_CLOEXEC | flags, 0600);
    if (file < 0) {
        return true;
    }
    bool enough = fallocate(file, 0, 0, bytes) == 0 || (errno != ENOSPC && errno != EDQUOT);
    for (int64_t at = 0; !enough && at < bytes && fallocate(file, 0, at, PIECE_BYTES) == 0;) {
        at += PIECE_BYTES;
    }
    close(file);
    return enough;
}

bool reserve_spend(const struct reserve *reserve)
{
    return reserve->bytes > 0 && unlink(reserve->spare) == 0;
}

void reserve_save(const struct reserve *reserve)
{
    if (reserve->bytes > 0) {
        allocate(reserve->spare, O_CREAT, reserve->bytes);
    }
}

/* SQLite holds no lock on the log itself, so closing a second descriptor of it releases none. */
static void replenish(const struct reserve *reserve, sqlite3 *handle)
{
    const char *log = sqlite3_filename_wal(sqlite3_db_filename(handle, "main"));
    if (!allocate(log, 0, reserve->bytes) && reserve_spend(reserve)) {
        allocate(log, 0, reserve->bytes);
    }
    reserve_save(reserve);
}

/* Half the log is kept for the next transaction; on a disk that is nearly full, all of it. */
static int after_commit(void *context, sqlite3 *handle, const char *name, int pages)
{
    const struct reserve *reserve = context;
    if ((int64_t)pages * PAGE_BYTES >= reserve->bytes / 2 ||
        folder_free_bytes(sqlite3_db_filename(handle, name)) < reserve->bytes) {
        int code = sqlite3_wal_checkpoint(handle, name);
        if ((code == SQLITE_FULL || code == SQLITE_IOERR) && reserve_spend(reserve)) {
            sqlite3_wal_checkpoint(handle, name);
        }
        replenish(reserve, handle);
    }
    return SQLITE_OK; /* the commit stands, whatever became of the checkpoint */
}

void reserve_attach(struct reserve *reserve, sqlite3 *handle)
{
    if (reserve->bytes > 0) {
        replenish(reserve, handle);
        sqlite3_wal_hook(handle, after_commit, reserve);
    }
}
