/* Whole files: read at once, and written so that a reader sees all of one or none of it. */
#ifndef ABUT_BASE_FILE_H
#define ABUT_BASE_FILE_H

#include <limits.h>
#include <stdio.h>

#include "base/error.h"

/* A file being written under a temporary name beside its final one. */
struct file_draft {
    FILE *stream;
    char path[PATH_MAX];
    char temporary[PATH_MAX];
};

bool file_begin(struct file_draft *draft, const char *path, struct error *error);

/* Flushes, syncs, renames and syncs the folder. Reports any earlier write error on the stream.
 * Closes the draft either way, and on failure removes it. */
bool file_commit(struct file_draft *draft, struct error *error);

void file_abandon(struct file_draft *draft);

/* file_begin, one write, file_commit. */
bool file_write(const char *path, const void *data, size_t size, struct error *error);

/* The caller frees *data, which has a NUL after its *size bytes. */
bool file_read(const char *path, char **data, size_t *size, struct error *error);

/* Creates one folder durably; one that exists is fine. */
bool file_make_folder(const char *path, struct error *error);

/* printf into a path; fails if it does not fit. */
bool file_path(char path[PATH_MAX], struct error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
