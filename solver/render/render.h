/* The files that are made from a snapshot; docs/files.md describes them. */
#ifndef ABUT_RENDER_RENDER_H
#define ABUT_RENDER_RENDER_H

#include <stdio.h>

#include "result/snapshot.h"

/* Writes one file's bytes. It need not check its writes: the caller checks the stream. */
typedef bool render_function(const struct snapshot *snapshot, FILE *stream, struct error *error);

struct render_format {
    const char *name;
    render_function *write;
    bool by_default; /* written when no file is named */
};

/* Ends with an entry that has no name. */
extern const struct render_format render_formats[];

/* NULL if no file has that name. */
const struct render_format *render_find(const char *name);

/* Writes folder/name durably, all or nothing. */
bool render_file(const struct snapshot *snapshot, const char *name, const char *folder,
                 struct error *error);

render_function render_json;
render_function render_msh;
render_function render_vtu;
render_function render_svg;
render_function render_csv;
render_function render_view;
render_function render_volume;

#endif
