/* A failure that becomes result.json if the process crashes, for a crash whose cause is known. */
#ifndef ABUT_RESULT_CRASH_NOTE_H
#define ABUT_RESULT_CRASH_NOTE_H

#include "base/error.h"

/* The job's folder, and the status with which to exit once the note is written. Call both functions
 * from the thread that might crash. */
void crash_note_start(const char *folder, int exit_status);

/* NULL withdraws the note: a crash is then an ordinary one again. */
void crash_note_set(const struct error *failure);

#endif
