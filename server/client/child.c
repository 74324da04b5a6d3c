#include "client/child.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "client/console.h"

static const int stop_signals[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};
static volatile sig_atomic_t held_signal;
static volatile sig_atomic_t running_child;

static void hold(int number)
{
    held_signal = number;
    if (running_child > 0) {
        kill(running_child, SIGKILL);
    }
}

/* A signal that is ignored, as under nohup, stays so. */
static void handle_stop_signals(void (*handler)(int))
{
    for (size_t i = 0; i < sizeof stop_signals / sizeof stop_signals[0]; i++) {
        struct sigaction action;
        if (sigaction(stop_signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART};
            sigaction(stop_signals[i], &action, NULL);
        }
    }
}

void child_hold_signals(void)
{
    handle_stop_signals(hold);
}

bool child_is_stopping(void)
{
    return held_signal != 0;
}

void child_release_signals(void)
{
    handle_stop_signals(SIG_DFL);
    if (held_signal) {
        console_erase_bar();
        raise(held_signal);
    }
}

static bool find_program(char path[PATH_MAX], const char *name, struct error *error)
{
    char self[PATH_MAX];
    if (!realpath("/proc/self/exe", self)) {
        return error_fail(error, ERROR_CRASHED, "cannot find %s: /proc is not mounted", name);
    }
    return file_path(path, error, "%s/%s", dirname(self), name) &&
           (access(path, X_OK) == 0 ||
            error_fail(error, ERROR_CRASHED, "cannot run %s: %s; it belongs beside abut", path,
                       strerror(errno)));
}

_Noreturn static void become(const char *path, const char *const argv[], int output,
                             const char *log, pid_t parent)
{
    int errors = open(log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    /* The death signal leaves no solver running after a kill -9 of the command. */
    if (errors >= 0 && dup2(errors, STDERR_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0 &&
        prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent) {
        execv(path, (char *const *)argv);
        perror(path);
    }
    _exit(127);
}

static bool wait_for(pid_t child, const char *name, struct error *error)
{
    int status = 0;
    bool waited = waitpid(child, &status, 0) == child;
    running_child = 0;
    if (!waited) {
        return error_fail(error, ERROR_CRASHED, "lost track of %s: %s", name, strerror(errno));
    }
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) {
        return error_fail(error, ERROR_CRASHED,
                          "%s was killed, perhaps for lack of memory; try limits.max_elements",
                          name);
    }
    if (WIFSIGNALED(status)) {
        return error_fail(error, ERROR_CRASHED, "%s crashed: %s", name,
                          strsignal(WTERMSIG(status)));
    }
    return WEXITSTATUS(status) == 0 ||
           error_fail(error, ERROR_CRASHED, "%s exited with status %d", name, WEXITSTATUS(status));
}

/* Closes the descriptor. */
static void read_lines(int descriptor, void (*on_line)(const char *, void *), void *context)
{
    FILE *stream = fdopen(descriptor, "r");
    if (!stream) {
        close(descriptor);
        return;
    }
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stream) > 0) {
        if (on_line) {
            on_line(line, context);
        }
    }
    free(line);
    fclose(stream);
}

bool child_run(const char *const argv[], const char *log,
               void (*on_line)(const char *line, void *context), void *context, struct error *error)
{
    char path[PATH_MAX];
    int ends[2];
    if (!find_program(path, argv[0], error)) {
        return false;
    }
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return error_fail(error, ERROR_CRASHED, "cannot run %s: %s", path, strerror(errno));
    }
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0) {
        become(path, argv, ends[1], log, parent);
    }
    if (child < 0) {
        error_set(error, ERROR_CRASHED, "cannot run %s: %s", path, strerror(errno));
        close(ends[0]);
        close(ends[1]);
        return false;
    }
    running_child = child;
    if (held_signal) {
        kill(child, SIGKILL);
    }
    close(ends[1]);
    read_lines(ends[0], on_line, context);
    return wait_for(child, argv[0], error);
}
