/* Workers as Slurm batch jobs, over a state directory that the nodes share.
 *
 * A batch job is known by its name, abut-ID-ATTEMPT, which is on record before sbatch runs: a crash
 * cannot lose a job number that was never needed. Progress and results are read from the job's
 * folder. squeue, which keeps ended jobs for a few minutes, explains a job that left no result;
 * sacct would need accounting storage, which many clusters lack. No user's text reaches Slurm. */
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "common/log.h"
#include "dispatch/launcher.h"
#include "dispatch/refusal.h"

enum {
    FILE_POLL_MILLISECONDS = 250,
    COMMAND_SECONDS = 30,
    FILE_SERVER_LAG_SECONDS = 65, /* NFS may hide a new file for a minute */
    NAME_SIZE = 40,
    MAX_ARGUMENTS = 96,
};

struct slurm {
    struct store *store;
    char script[PATH_MAX];
    double query_time; /* of the latest squeue */
    bool unreachable;
};

static void *slurm_open(struct store *store, struct error *error)
{
    struct slurm *slurm = calloc(1, sizeof *slurm);
    if (!slurm) {
        (void)error_no_memory(error);
        return NULL;
    }
    slurm->store = store;
    store_path(store, "tmp/batch.sh", slurm->script);
    const char *const version[] = {"sbatch", "--version", NULL};
    if (!process_run(version, COMMAND_SECONDS, -1, NULL, error)) {
        free(slurm);
        return NULL;
    }
    return slurm;
}

static void name_job(const struct run *run, char name[NAME_SIZE])
{
    snprintf(name, NAME_SIZE, "abut-%s-%d", run->ticket.id, run->ticket.attempt);
}

/* Its words belong to the pool. */
struct command {
    struct pool pool;
    int count;
    const char *words[MAX_ARGUMENTS + 1];
};

__attribute__((format(printf, 2, 3))) static void add(struct command *command, const char *format,
                                                      ...)
{
    char word[PATH_MAX + 32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(word, sizeof word, format, arguments);
    va_end(arguments);
    if (command->count < MAX_ARGUMENTS) {
        command->words[command->count++] = pool_strdup(&command->pool, word);
    } else {
        command->pool.failed = true;
    }
}

static void compose_sbatch(const struct slurm *slurm, const struct run *run,
                           struct command *command)
{
    const struct settings *settings = slurm->store->settings;
    char name[NAME_SIZE];
    name_job(run, name);
    add(command, "sbatch");
    /* The operator's come first, so that those which this file relies on win. */
    char *options =
        settings->slurm_options ? pool_strdup(&command->pool, settings->slurm_options) : NULL;
    for (const char *option = NULL; (option = strsep(&options, " \t"));) {
        if (*option) {
            add(command, "%s", option);
        }
    }
    if (settings->slurm_partition) {
        add(command, "--partition=%s", settings->slurm_partition);
    }
    if (settings->worker_memory) {
        add(command, "--mem=%jdM", (intmax_t)(settings->worker_memory >> 20));
    }
    add(command, "--time=%.0f", ceil(settings->worker_time / 60));
    add(command, "--ntasks=1");
    add(command, "--cpus-per-task=%d", run->ticket.threads);
    add(command, "--job-name=%s", name);
    add(command, "--no-requeue");
    add(command, "--chdir=%s", run->folder);
    add(command, "--output=progress");
    add(command, "--error=log");
    add(command, "--open-mode=append");
    add(command, "%s", slurm->script);

    struct run_allowance allowance = run_allowance(settings);
    add(command, "%s", settings->worker);
    add(command, "--threads");
    add(command, "%d", run->ticket.threads);
    add(command, "--seconds");
    add(command, "%g", allowance.seconds);
    if (allowance.memory) {
        add(command, "--memory");
        add(command, "%jd", (intmax_t)allowance.memory);
    }
    add(command, "%s", run->folder);
}

/* Only once a job needs it, so that the daemon starts on a full disk. */
static bool write_script(const struct slurm *slurm, struct error *error)
{
    static const char script[] = "#!/bin/sh\nexec \"$@\"\n";
    return access(slurm->script, F_OK) == 0 ||
           file_write(slurm->script, script, sizeof script - 1, error);
}

static void slurm_start(void *state, struct run *run)
{
    struct slurm *slurm = state;
    struct command command = {0};
    compose_sbatch(slurm, run, &command);
    struct error error = {.message = "slurm_options has too many words"};
    bool ready = write_script(slurm, &error);
    if (!ready || command.pool.failed ||
        !process_run(command.words, COMMAND_SECONDS, -1, NULL, &error)) {
        /* It may have been submitted even so: squeue decides. */
        snprintf(run->how, sizeof run->how, "did not start (%.1000s)", error.message);
        run->slurm.blameless = !ready || refusal_is_passing(error.message);
        run->slurm.give_up = clock_seconds() + slurm->store->settings->slurm_poll;
    }
    pool_release(&command.pool);
}

static void slurm_adopt(void *state, struct run *run)
{
    (void)state;
    run->slurm.blameless = true; /* the earlier daemon may have died before its sbatch */
}

static void read_folder(const struct slurm *slurm, struct run *run)
{
    char path[PATH_MAX];
    store_job_path(slurm->store, run->ticket.id, "result.json", path);
    bool finished = access(path, F_OK) == 0;
    /* Opened each time: that is when NFS shows what another machine wrote. */
    store_job_path(slurm->store, run->ticket.id, "progress", path);
    int progress = open(path, O_RDONLY | O_CLOEXEC);
    if (progress >= 0) {
        char chunk[1 << 16];
        ssize_t count = pread(progress, chunk, sizeof chunk, run->slurm.progress_offset);
        close(progress);
        if (count > 0) {
            progress_feed(&run->progress, chunk, (size_t)count);
            run->slurm.progress_offset += count;
        }
    }
    if (finished) {
        run->end = RUN_EXITED;
        snprintf(run->how, sizeof run->how, "wrote something unreadable");
    } else if (run->slurm.verdict != RUN_ALIVE && clock_seconds() >= run->slurm.give_up) {
        run->end = run->slurm.verdict;
    }
}

/* `listing` has lines of "NAME STATE". A state that is not final, or not known, is alive. */
static void judge(struct run *run, const char *listing, const char *name)
{
    static const struct {
        const char *state;
        enum run_end end;
    } endings[] = {
        {"COMPLETED", RUN_EXITED},      {"FAILED", RUN_EXITED},
        {"NODE_FAIL", RUN_EXITED},      {"BOOT_FAIL", RUN_EXITED},
        {"TIMEOUT", RUN_OUT_OF_TIME},   {"DEADLINE", RUN_OUT_OF_TIME},
        {"CANCELLED", RUN_CANCELLED},   {"OUT_OF_MEMORY", RUN_OUT_OF_MEMORY},
        {"PREEMPTED", RUN_INTERRUPTED},
    };
    char start[NAME_SIZE + 1];
    int length = snprintf(start, sizeof start, "%s ", name);
    const char *line = strstr(listing, start);
    if (!line) {
        run->slurm.verdict = run->slurm.blameless ? RUN_INTERRUPTED : RUN_EXITED;
        if (!*run->how) {
            snprintf(run->how, sizeof run->how, "is no longer known to Slurm");
        }
        return;
    }
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        const char *state = endings[i].state;
        if (strncmp(line + length, state, strlen(state)) == 0) {
            bool result_due = strcmp(state, "COMPLETED") == 0 && !run->unwanted;
            run->slurm.verdict = endings[i].end;
            run->slurm.give_up = clock_seconds() + (result_due ? FILE_SERVER_LAG_SECONDS : 0);
            snprintf(run->how, sizeof run->how, "ended in the Slurm state %s", state);
        }
    }
}

static bool in_slurm(const struct run *run)
{
    return run->end == RUN_ALIVE && run->slurm.verdict == RUN_ALIVE;
}

/* One squeue for all the runs. The caller frees *listing. */
static bool list_jobs(const struct run *runs, char **listing, struct error *error)
{
    char *names = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&names, &size);
    if (!stream) {
        return error_no_memory(error);
    }
    for (const struct run *run = runs; run; run = run->next) {
        char name[NAME_SIZE];
        name_job(run, name);
        fprintf(stream, "%s%s", run == runs ? "--name=" : ",", name);
    }
    bool ok = fclose(stream) == 0 || error_no_memory(error);
    const char *const squeue[] = {"squeue",       "--me",           "--all", "--noheader",
                                  "--states=all", "--format=%j %T", names,   NULL};
    ok = ok && process_run(squeue, COMMAND_SECONDS, -1, listing, error);
    free(names);
    return ok;
}

/* While Slurm does not answer, its jobs are taken to be running. */
static void query(struct slurm *slurm, struct run *runs)
{
    char *listing = NULL;
    struct error error;
    bool ok = list_jobs(runs, &listing, &error);
    for (struct run *run = runs; ok && run; run = run->next) {
        char name[NAME_SIZE];
        name_job(run, name);
        if (in_slurm(run)) {
            judge(run, listing, name);
        }
        if (in_slurm(run) && run->unwanted) {
            const char *const scancel[] = {"scancel", "--name", name, NULL};
            ok = process_run(scancel, COMMAND_SECONDS, -1, NULL, &error);
        }
    }
    free(listing);
    if (!ok && !slurm->unreachable) {
        log_line(LOG_WARNING, "%s", error.message);
    }
    slurm->unreachable = !ok;
}

static void slurm_watch(void *state, struct run *runs, int wake, bool hurry)
{
    struct slurm *slurm = state;
    poll(&(struct pollfd){wake, POLLIN, 0}, 1, hurry ? 0 : FILE_POLL_MILLISECONDS);
    bool any = false;
    bool cancelling = false;
    for (const struct run *run = runs; run; run = run->next) {
        any = any || in_slurm(run);
        cancelling = cancelling || (in_slurm(run) && run->unwanted);
    }
    double interval = slurm->store->settings->slurm_poll;
    if (any && clock_seconds() >= slurm->query_time + (cancelling ? fmin(interval, 1) : interval)) {
        query(slurm, runs);
        slurm->query_time = clock_seconds();
    }
    /* After the query: whatever a job wrote before it ended is there by now. */
    for (struct run *run = runs; run; run = run->next) {
        if (run->end == RUN_ALIVE) {
            read_folder(slurm, run);
        }
    }
}

static void slurm_close(void *state, struct run *runs)
{
    (void)runs;
    free(state);
}

const struct launcher launcher_slurm = {
    .name = "slurm",
    .remote = true,
    .open = slurm_open,
    .start = slurm_start,
    .adopt = slurm_adopt,
    .watch = slurm_watch,
    .close = slurm_close,
};
