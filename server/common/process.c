#include "common/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"

enum {
    NICENESS = 5,
    MAX_OUTPUT = 1 << 20,
};

static void close_descriptor(int *descriptor)
{
    if (*descriptor >= 0) {
        close(*descriptor);
        *descriptor = -1;
    }
}

static void write_text(int descriptor, const char *text)
{
    (void)!write(descriptor, text, strlen(text));
}

/* Runs between fork and exec of a process with threads: no lock may be taken, so no malloc. */
static _Noreturn void become(const char *const arguments[], int pipes[3][2], pid_t parent)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent || setpgid(0, 0) != 0 ||
        dup2(pipes[0][0], STDIN_FILENO) < 0 || dup2(pipes[1][1], STDOUT_FILENO) < 0 ||
        dup2(pipes[2][1], STDERR_FILENO) < 0) {
        _exit(127);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGPIPE, SIG_DFL);
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
    write_text(open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC), "1000");
    execvp(arguments[0], (char *const *)arguments);
    const char *const words[] = {"cannot run ", arguments[0], ": ", strerrordesc_np(errno), "\n"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        write_text(STDERR_FILENO, words[i]);
    }
    _exit(127);
}

bool process_start(struct process *process, const char *const arguments[], struct error *error)
{
    int pipes[3][2] = {{-1, -1}, {-1, -1}, {-1, -1}};
    bool piped = pipe2(pipes[0], O_CLOEXEC) == 0 && pipe2(pipes[1], O_CLOEXEC) == 0 &&
                 pipe2(pipes[2], O_CLOEXEC) == 0 && fcntl(pipes[1][0], F_SETFL, O_NONBLOCK) == 0 &&
                 fcntl(pipes[2][0], F_SETFL, O_NONBLOCK) == 0;
    pid_t parent = getpid();
    pid_t pid = piped ? fork() : -1;
    if (pid == 0) {
        become(arguments, pipes, parent);
    }
    *process = (struct process){
        .pid = pid,
        .exit = pid > 0 ? (int)syscall(SYS_pidfd_open, pid, 0) : -1,
        .input = pipes[0][1],
        .output = pipes[1][0],
        .errors = pipes[2][0],
    };
    bool ok =
        process->exit >= 0 || error_fail(error, ERROR_CRASHED, "cannot start %s: %m", arguments[0]);
    close_descriptor(&pipes[0][0]);
    close_descriptor(&pipes[1][1]);
    close_descriptor(&pipes[2][1]);
    if (!ok) {
        process_close(process);
    }
    return ok;
}

bool process_has_ended(const struct process *process)
{
    return poll(&(struct pollfd){process->exit, POLLIN, 0}, 1, 0) > 0;
}

void process_kill(const struct process *process)
{
    /* The leader first: it may not have made its group yet. */
    if (process->pid > 0) {
        kill(process->pid, SIGKILL);
        kill(-process->pid, SIGKILL);
    }
}

int process_close(struct process *process)
{
    int status = 0;
    process_kill(process);
    if (process->pid > 0) {
        TEMP_FAILURE_RETRY(waitpid(process->pid, &status, 0));
    }
    process->pid = -1;
    close_descriptor(&process->exit);
    close_descriptor(&process->input);
    close_descriptor(&process->output);
    close_descriptor(&process->errors);
    return status;
}

int64_t process_private_memory(pid_t pid)
{
    char path[32];
    char *text = NULL;
    size_t size = 0;
    struct error ignored;
    snprintf(path, sizeof path, "/proc/%d/statm", (int)pid);
    if (!file_read(path, &text, &size, &ignored)) {
        return 0;
    }
    /* Pages: mapped, resident, resident and shared. */
    char *rest = text + strcspn(text, " ");
    int64_t resident = strtoll(rest, &rest, 10);
    int64_t shared = strtoll(rest, NULL, 10);
    free(text);
    return (resident - shared) * sysconf(_SC_PAGESIZE);
}

size_t process_read(int *descriptor, char *bytes, size_t size)
{
    ssize_t count = *descriptor >= 0 ? read(*descriptor, bytes, size) : 0;
    if (count == 0) {
        close_descriptor(descriptor);
    }
    return count > 0 ? (size_t)count : 0;
}

void process_describe_end(int status, char *text, size_t size)
{
    if (WIFSIGNALED(status)) {
        snprintf(text, size, "was killed by signal %d (%s)", WTERMSIG(status),
                 strsignal(WTERMSIG(status)));
    } else {
        snprintf(text, size, "exited with status %d", WEXITSTATUS(status));
    }
}

/* Appends what is ready to a string of at most size - 1 bytes, and drops the rest. */
static void collect(int *descriptor, char *text, size_t size)
{
    char chunk[1 << 16]; /* a pipe holds no more */
    size_t count = process_read(descriptor, chunk, sizeof chunk - 1);
    chunk[count] = '\0';
    size_t length = strlen(text);
    snprintf(text + length, size - length, "%s", chunk);
}

bool process_run(const char *const arguments[], double seconds, int abort, char **output,
                 struct error *error)
{
    struct process process;
    char *said = calloc(1, MAX_OUTPUT);
    char complaint[1024] = "";
    if (!(said || error_no_memory(error)) || !process_start(&process, arguments, error)) {
        free(said);
        return false;
    }
    close_descriptor(&process.input);
    double deadline = clock_seconds() + seconds;
    bool ended = false;
    bool aborted = false;
    while (!ended && !aborted && clock_seconds() < deadline) {
        struct pollfd events[] = {{process.exit, POLLIN, 0},
                                  {abort, POLLIN, 0},
                                  {process.output, POLLIN, 0},
                                  {process.errors, POLLIN, 0}};
        poll(events, 4, 1000);
        ended = events[0].revents != 0;
        aborted = events[1].revents != 0;
        collect(&process.output, said, MAX_OUTPUT);
        collect(&process.errors, complaint, sizeof complaint);
    }
    int status = process_close(&process);
    if (status == 0 && output) {
        *output = said;
        return true;
    }
    free(said);
    char end[96] = "was stopped before it had finished";
    if (ended) {
        process_describe_end(status, end, sizeof end);
    }
    size_t length = strlen(complaint);
    return status == 0 ||
           error_fail(error, ERROR_CRASHED, "%s %s%s%.*s", basename(arguments[0]), end,
                      length ? ": " : "", (int)length - (length && complaint[length - 1] == '\n'),
                      complaint);
}
