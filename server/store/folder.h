/* Whole folders. None of these follows a symbolic link. */
#ifndef ABUT_STORE_FOLDER_H
#define ABUT_STORE_FOLDER_H

#include <stdint.h>

#include "base/error.h"

/* With any missing parents. */
bool folder_make_all(const char *path, struct error *error);

/* A file, or a folder with all that it holds. One that is not there is fine. */
bool folder_remove(const char *path, struct error *error);

/* All that the folder holds. */
bool folder_empty(const char *path, struct error *error);

/* Makes the folder's entries durable. */
bool folder_sync(const char *path, struct error *error);

/* The sum of the sizes of the files below. */
int64_t folder_bytes(const char *path);

/* Removes the half-written files that a killed writer left below. */
void folder_remove_drafts(const char *path);

/* Bytes that an ordinary user may still write to the file system that holds `path`. */
int64_t folder_free_bytes(const char *path);

#endif
