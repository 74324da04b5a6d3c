#include "result/crash_note.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "result/result.h"

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

enum {
    SIGNAL_COUNT = sizeof(fatal_signals) / sizeof(*fatal_signals)
};

/* All is made ready beforehand, as the handler can trust neither the heap nor the stack. */
static struct {
    bool has_folder;
    bool armed;
    int exit_status;
    char draft[PATH_MAX];
    char path[PATH_MAX];
    char text[8 * sizeof(struct error)];
    size_t size;
    char stack[1 << 16];
    stack_t old_stack;
    struct sigaction old_actions[SIGNAL_COUNT];
} note;

static void write_note(int signal_number)
{
    (void)!write(STDERR_FILENO, note.text, note.size);
    int file = open(note.draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file >= 0 && write(file, note.text, note.size) == (ssize_t)note.size && fsync(file) == 0 &&
        rename(note.draft, note.path) == 0) {
        _exit(note.exit_status);
    }
    unlink(note.draft);
    (void)raise(signal_number);
}

static void arm(bool armed)
{
    if (armed == note.armed) {
        return;
    }
    note.armed = armed;
    stack_t stack = {.ss_sp = note.stack, .ss_size = sizeof(note.stack)};
    sigaltstack(armed ? &stack : &note.old_stack, armed ? &note.old_stack : NULL);
    struct sigaction action = {.sa_handler = write_note, .sa_flags = SA_ONSTACK | SA_RESETHAND};
    for (int i = 0; i < SIGNAL_COUNT; i++) {
        sigaction(fatal_signals[i], armed ? &action : &note.old_actions[i],
                  armed ? &note.old_actions[i] : NULL);
    }
}

void crash_note_start(const char *folder, int exit_status)
{
    struct error ignored; /* the job will fail for the same reason */
    note.exit_status = exit_status;
    note.has_folder = file_path(note.path, &ignored, "%s/result.json", folder) &&
                      file_path(note.draft, &ignored, "%s.tmp", note.path);
}

void crash_note_set(const struct error *failure)
{
    arm(false);
    json_t *document = failure && note.has_folder ? result_failure(failure) : NULL;
    note.size = document ? json_dumpb(document, note.text, sizeof(note.text), JSON_INDENT(2)) : 0;
    json_decref(document);
    if (note.size > 0 && note.size < sizeof(note.text)) {
        note.text[note.size++] = '\n';
        arm(true);
    }
}
