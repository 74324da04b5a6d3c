/* abut-render: makes a step's files from its step.bin. */
#include <string.h>

#include "base/file.h"
#include "render/render.h"

enum {
    EXIT_DONE,
    EXIT_FAILED,
    EXIT_USAGE,
};

static void print_usage(FILE *stream)
{
    fputs("usage: abut-render STEP.bin FOLDER [NAME...]\nnames:", stream);
    for (const struct render_format *format = render_formats; format->name; format++) {
        fprintf(stream, " %s", format->name);
    }
    fputc('\n', stream);
}

static bool render_all(const struct snapshot *snapshot, const char *folder, char **names, int count,
                       struct error *error)
{
    bool ok = file_make_folder(folder, error);
    for (int i = 0; ok && i < count; i++) {
        ok = render_file(snapshot, names[i], folder, error);
    }
    for (const struct render_format *format = render_formats; ok && format->name; format++) {
        if (count == 0 && format->by_default) {
            ok = render_file(snapshot, format->name, folder, error);
        }
    }
    return ok;
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "--help") == 0) {
        print_usage(stdout);
        return EXIT_DONE;
    }
    if (argc < 3) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    for (int i = 3; i < argc; i++) {
        if (!render_find(argv[i])) {
            fprintf(stderr, "abut-render: a step has no file named '%s'\n", argv[i]);
            print_usage(stderr);
            return EXIT_USAGE;
        }
    }
    struct snapshot snapshot;
    struct error error = {0};
    bool ok = snapshot_load(&snapshot, argv[1], &error) &&
              render_all(&snapshot, argv[2], argv + 3, argc - 3, &error);
    if (!ok) {
        fprintf(stderr, "abut-render: %s\n", error.message);
    }
    pool_release(&snapshot.pool);
    return ok ? EXIT_DONE : EXIT_FAILED;
}
