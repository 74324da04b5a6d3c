#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define system_fail(error, verb, path)                                                             \
    error_fail(error, ERROR_CRASHED, "cannot %s %s: %s", verb, path, strerror(errno))

bool file_path(char path[PATH_MAX], struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    if (length < 0 || length >= PATH_MAX) {
        return error_fail(error, ERROR_CRASHED, "a path is longer than %d bytes", PATH_MAX - 1);
    }
    return true;
}

static bool sync_parent(const char *path, struct error *error)
{
    char copy[PATH_MAX];
    if (!file_path(copy, error, "%s", path)) {
        return false;
    }
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* EINVAL: some network file systems cannot sync a folder. */
    bool ok = (folder >= 0 && (fsync(folder) == 0 || errno == EINVAL)) ||
              system_fail(error, "sync the folder of", path);
    if (folder >= 0) {
        close(folder);
    }
    return ok;
}

bool file_begin(struct file_draft *draft, const char *path, struct error *error)
{
    static atomic_uint serial;
    draft->stream = NULL;
    if (!file_path(draft->path, error, "%s", path) ||
        !file_path(draft->temporary, error, "%s.%d-%u.tmp", path, (int)getpid(), serial++)) {
        return false;
    }
    draft->stream = fopen(draft->temporary, "wbe");
    return draft->stream || system_fail(error, "write", path);
}

void file_abandon(struct file_draft *draft)
{
    if (draft->stream) {
        (void)fclose(draft->stream);
        draft->stream = NULL;
        unlink(draft->temporary);
    }
}

bool file_commit(struct file_draft *draft, struct error *error)
{
    if (fflush(draft->stream) != 0 || ferror(draft->stream) || fsync(fileno(draft->stream)) != 0 ||
        rename(draft->temporary, draft->path) != 0) {
        (void)system_fail(error, "write", draft->path);
        file_abandon(draft);
        return false;
    }
    (void)fclose(draft->stream);
    draft->stream = NULL;
    return sync_parent(draft->path, error);
}

bool file_write(const char *path, const void *data, size_t size, struct error *error)
{
    struct file_draft draft;
    if (!file_begin(&draft, path, error)) {
        return false;
    }
    (void)fwrite(data, 1, size, draft.stream);
    return file_commit(&draft, error);
}

bool file_read(const char *path, char **data, size_t *size, struct error *error)
{
    *data = NULL;
    *size = 0;
    FILE *source = fopen(path, "rbe");
    if (!source) {
        return system_fail(error, "read", path);
    }
    /* Copied in chunks, because a pipe has no size to ask for. */
    FILE *copy = open_memstream(data, size);
    bool copied = copy != NULL;
    char chunk[1 << 16];
    size_t count = 0;
    while (copied && (count = fread(chunk, 1, sizeof chunk, source)) > 0) {
        copied = fwrite(chunk, 1, count, copy) == count;
    }
    bool ok = !ferror(source) || system_fail(error, "read", path);
    (void)fclose(source);
    if ((copy && fclose(copy) != 0) || !copied) {
        ok = error_no_memory(error);
    }
    if (!ok) {
        free(*data);
        *data = NULL;
        *size = 0;
    }
    return ok;
}

bool file_make_folder(const char *path, struct error *error)
{
    if (mkdir(path, 0777) != 0) {
        return errno == EEXIST || system_fail(error, "create", path);
    }
    return sync_parent(path, error);
}
