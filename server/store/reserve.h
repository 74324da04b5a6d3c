/* Disk set aside for the database, so that the writes that cure a full disk still work on one.
 *
 * SQLite appends each transaction to its log, and reuses the log after a checkpoint. So the log's
 * blocks are allocated ahead, where no other program can take them. A spare file of the same size
 * pays for the rest: a new log after a clean stop has removed the old one, and the growth of the
 * database at a checkpoint. It is given up only for that moment, and then takes what is left. */
#ifndef ABUT_STORE_RESERVE_H
#define ABUT_STORE_RESERVE_H

#include <limits.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>

struct reserve {
    int64_t bytes; /* of the log, and of the spare file; 0: there is no reserve */
    char spare[PATH_MAX];
};

/* Frees the spare file's blocks. False if there were none. */
bool reserve_spend(const struct reserve *reserve);

/* Fills the spare file as far as the disk allows. */
void reserve_save(const struct reserve *reserve);

/* Sets the reserve aside for a connection that has read its database, and takes over its
 * checkpoints. The reserve must outlive the connection. */
void reserve_attach(struct reserve *reserve, sqlite3 *handle);

#endif
