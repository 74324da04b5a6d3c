#include "store/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <fts.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/file.h"

bool folder_make_all(const char *path, struct error *error)
{
    char parent[PATH_MAX];
    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        if (!file_path(parent, error, "%.*s", (int)(slash - path), path) ||
            (access(parent, F_OK) != 0 && !file_make_folder(parent, error))) {
            return false;
        }
    }
    return file_make_folder(path, error);
}

/* Visits every file, and every folder after its contents, until `visit` returns false. */
static bool walk(const char *path, bool (*visit)(const FTSENT *, void *), void *context)
{
    FTS *tree = fts_open((char *[]){(char *)path, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
    if (!tree) {
        return false;
    }
    bool ok = true;
    for (const FTSENT *entry = NULL; ok && (entry = fts_read(tree));) {
        ok = entry->fts_info == FTS_D || visit(entry, context);
    }
    int cause = errno;
    fts_close(tree);
    errno = cause;
    return ok;
}

static bool remove_entry(const FTSENT *entry, void *unused)
{
    (void)unused;
    return remove(entry->fts_path) == 0 || errno == ENOENT;
}

bool folder_remove(const char *path, struct error *error)
{
    return walk(path, remove_entry, NULL) ||
           error_fail(error, ERROR_CRASHED, "cannot remove %s: %m", path);
}

static bool remove_if_inside(const FTSENT *entry, void *unused)
{
    return entry->fts_level == FTS_ROOTLEVEL || remove_entry(entry, unused);
}

bool folder_empty(const char *path, struct error *error)
{
    return walk(path, remove_if_inside, NULL) ||
           error_fail(error, ERROR_CRASHED, "cannot empty %s: %m", path);
}

bool folder_sync(const char *path, struct error *error)
{
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool synced = folder >= 0 && (fsync(folder) == 0 || errno == EINVAL);
    if (!synced) {
        error_set(error, ERROR_CRASHED, "cannot sync %s: %m", path);
    }
    if (folder >= 0) {
        close(folder);
    }
    return synced;
}

static bool add_size(const FTSENT *entry, void *sum)
{
    *(int64_t *)sum += entry->fts_info == FTS_F ? entry->fts_statp->st_size : 0;
    return true;
}

int64_t folder_bytes(const char *path)
{
    int64_t sum = 0;
    walk(path, add_size, &sum);
    return sum;
}

static bool remove_if_draft(const FTSENT *entry, void *unused)
{
    return fnmatch("*.tmp", entry->fts_name, 0) != 0 || remove_entry(entry, unused);
}

void folder_remove_drafts(const char *path)
{
    walk(path, remove_if_draft, NULL);
}

int64_t folder_free_bytes(const char *path)
{
    struct statvfs disk;
    return statvfs(path, &disk) == 0 ? (int64_t)(disk.f_bavail * disk.f_frsize) : 0;
}
