#include "client/out.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "client/field.h"

static const char result_name[] = "result.json";

const char *const out_step_files[] = {"mesh.json", "mesh.msh",    "fields.vtu",
                                      "error.svg", "contact.csv", NULL};

bool out_make_folders(const char *path, struct error *error)
{
    char above[PATH_MAX];
    if (!file_path(above, error, "%s/", path)) {
        return false;
    }
    for (char *slash = strchr(above + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (!file_make_folder(above, error)) {
            return false;
        }
        *slash = '/';
    }
    return access(above, W_OK) == 0 ||
           error_fail(error, ERROR_CRASHED, "cannot write in %s: %s", path, strerror(errno));
}

static bool is_taken(const char *path, const struct task *tasks, int count)
{
    for (int i = 0; i < count; i++) {
        if (strcmp(tasks[i].out, path) == 0) {
            return true;
        }
    }
    return false;
}

/* folder/STEM, or folder/STEM-2 and so on where an earlier task has that. */
static bool name_folder(char path[PATH_MAX], const char *folder, const struct task *tasks,
                        int index, struct error *error)
{
    const char *slash = strrchr(tasks[index].operand, '/');
    const char *name = slash ? slash + 1 : tasks[index].operand;
    name += strspn(name, ".");
    if (!*name || strcmp(name, "-") == 0) {
        name = "job";
    }
    const char *dot = strrchr(name, '.');
    int length = (int)(dot ? (size_t)(dot - name) : strlen(name));
    bool ok = file_path(path, error, "%s/%.*s", folder, length, name);
    for (int copy = 2; ok && is_taken(path, tasks, index); copy++) {
        ok = file_path(path, error, "%s/%.*s-%d", folder, length, name, copy);
    }
    return ok;
}

bool out_assign(const char *folder, struct task *tasks, int count, struct error *error)
{
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX];
        bool named = count == 1 ? file_path(path, error, "%s", folder)
                                : name_folder(path, folder, tasks, i, error);
        if (!named || !out_make_folders(path, error)) {
            return false;
        }
        tasks[i].out = strdup(path);
        if (!tasks[i].out) {
            return error_no_memory(error);
        }
    }
    return true;
}

static bool is_same_file(const char *folder, const char *name, const char *other)
{
    char path[PATH_MAX];
    struct error ignored;
    struct stat a;
    struct stat b;
    return file_path(path, &ignored, "%s/%s", folder, name) && stat(path, &a) == 0 &&
           stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

bool out_protect(struct task *task, const char *input)
{
    if (!task->out) {
        return true;
    }
    bool replaced = is_same_file(task->out, result_name, input);
    for (const char *const *name = out_step_files; *name; name++) {
        replaced = replaced || is_same_file(task->out, *name, input);
    }
    if (!replaced) {
        return true;
    }
    free(task->out);
    task->out = NULL;
    return task_fail(task, EXIT_BAD_INPUT, "file",
                     "the output would replace %s, which the job reads; give --out another folder",
                     input);
}

static bool remove_file(const char *folder, const char *name)
{
    char path[PATH_MAX];
    struct error ignored;
    return file_path(path, &ignored, "%s/%s", folder, name) && unlink(path) == 0;
}

void out_clear(const struct task *task)
{
    /* Without a result.json beside them, files of these names are not this command's. */
    if (task->out && remove_file(task->out, result_name)) {
        for (const char *const *name = out_step_files; *name; name++) {
            remove_file(task->out, *name);
        }
    }
}

void out_fail(struct task *task, const struct error *error)
{
    struct task saving = {0};
    (void)task_fail_file(&saving, error);
    task_take_mishap(task, &saving);
}

void out_write_result(struct task *task)
{
    char path[PATH_MAX];
    struct file_draft draft;
    struct error error;
    bool ok = file_path(path, &error, "%s/%s", task->out, result_name) &&
              file_begin(&draft, path, &error);
    if (ok) {
        json_dumpf(task->document, draft.stream, JSON_INDENT(2) | FIELD_DIGITS);
        fputc('\n', draft.stream);
        ok = file_commit(&draft, &error);
    }
    if (!ok) {
        out_fail(task, &error);
    }
}
