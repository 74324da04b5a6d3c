#include "render/render.h"

#include <string.h>

#include "base/file.h"

const struct render_format render_formats[] = {
    {.name = "mesh.json", .write = render_json, .by_default = true},
    {.name = "mesh.msh", .write = render_msh, .by_default = true},
    {.name = "fields.vtu", .write = render_vtu, .by_default = true},
    {.name = "error.svg", .write = render_svg, .by_default = true},
    {.name = "contact.csv", .write = render_csv, .by_default = true},
    {.name = "view.bin.gz", .write = render_view},
    {.name = "volume.bin.gz", .write = render_volume},
    {.name = NULL},
};

const struct render_format *render_find(const char *name)
{
    for (const struct render_format *format = render_formats; format->name; format++) {
        if (strcmp(format->name, name) == 0) {
            return format;
        }
    }
    return NULL;
}

bool render_file(const struct snapshot *snapshot, const char *name, const char *folder,
                 struct error *error)
{
    const struct render_format *format = render_find(name);
    if (!format) {
        return error_fail(error, ERROR_CRASHED, "a step has no file named '%s'", name);
    }
    char path[PATH_MAX];
    struct file_draft draft;
    if (!file_path(path, error, "%s/%s", folder, name) || !file_begin(&draft, path, error)) {
        return false;
    }
    if (!format->write(snapshot, draft.stream, error)) {
        file_abandon(&draft);
        return false;
    }
    return file_commit(&draft, error);
}
