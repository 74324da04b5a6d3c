/* Workers as children of the daemon. Some are started ahead and wait for a job, having loaded their
 * libraries.
 *
 * The memory cap is on what a worker really holds, sampled. A limit on its address space would
 * count the gigabytes that Gmsh's libraries, OpenBLAS and threads map and never touch. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "common/log.h"
#include "common/text.h"
#include "dispatch/launcher.h"

enum {
    SAMPLE_MILLISECONDS = 50,
    IDLE_MILLISECONDS = 1000,
    RESPAWN_SECONDS = 5,
    MAX_LOG_BYTES = 4 << 20,
};

struct local {
    struct pool pool;
    struct store *store;
    struct pollfd *events;
    struct process *standby; /* oldest first */
    int standby_count;
    struct process leaving; /* killed after its last word, and not yet reaped, if pid > 0 */
    double respawn_time;
    double sample_time;
};

static void *local_open(struct store *store, struct error *error)
{
    const struct settings *settings = store->settings;
    struct pool pool = {0};
    struct local *local = pool_alloc(&pool, 1, sizeof *local);
    if (!local || !POOL_ARRAY(&pool, local->events, 1 + 3 * settings->workers) ||
        !POOL_ARRAY(&pool, local->standby, settings->standby_workers)) {
        pool_release(&pool);
        (void)error_no_memory(error);
        return NULL;
    }
    local->pool = pool;
    local->store = store;
    if (access(settings->worker, X_OK) != 0) {
        log_line(LOG_WARNING, "jobs will fail: cannot run the worker %s: %m", settings->worker);
    }
    if (settings->workers > settings->cores) {
        log_line(LOG_WARNING, "workers is %d, but with %d cores only as many jobs run at once",
                 settings->workers, settings->cores);
    }
    return local;
}

static bool spawn(const struct local *local, struct process *process, struct error *error)
{
    const char *const arguments[] = {local->store->settings->worker, "--standby", NULL};
    return process_start(process, arguments, error);
}

static void drop_dead_standby(struct local *local)
{
    int kept = 0;
    for (int i = 0; i < local->standby_count; i++) {
        if (process_has_ended(&local->standby[i])) {
            process_close(&local->standby[i]);
            local->respawn_time = clock_seconds() + RESPAWN_SECONDS;
        } else {
            local->standby[kept++] = local->standby[i];
        }
    }
    local->standby_count = kept;
}

static void replenish(struct local *local)
{
    drop_dead_standby(local);
    struct error ignored; /* a job that finds no worker waiting reports it */
    while (local->standby_count < local->store->settings->standby_workers &&
           clock_seconds() >= local->respawn_time &&
           spawn(local, &local->standby[local->standby_count], &ignored)) {
        local->standby_count++;
    }
}

static bool take_worker(struct local *local, struct process *process, struct error *error)
{
    drop_dead_standby(local);
    if (local->standby_count == 0) {
        return spawn(local, process, error);
    }
    *process = local->standby[0];
    local->standby_count--;
    memmove(local->standby, local->standby + 1, (size_t)local->standby_count * sizeof *process);
    return true;
}

static void local_start(void *state, struct run *run)
{
    struct local *local = state;
    const struct settings *settings = local->store->settings;
    struct run_allowance allowance = run_allowance(settings);
    json_t *order =
        json_pack("{s:s, s:i, s:I, s:f}", "folder", run->folder, "threads", run->ticket.threads,
                  "memory", (json_int_t)allowance.memory, "seconds", allowance.seconds);
    char *line = text_from_json(order, 0);
    struct error error = {.message = "the state directory's path must be UTF-8"};
    if (line && take_worker(local, &run->local.process, &error)) {
        /* If the worker has just died, its exit tells more than this write's failure. */
        dprintf(run->local.process.input, "%s\n", line);
        run->local.deadline = clock_seconds() + settings->worker_time;
    } else {
        run->end = RUN_EXITED;
        snprintf(run->how, sizeof run->how, "did not start (%.1000s)", error.message);
    }
    free(line);
    json_decref(order);
}

static void read_streams(const struct local *local, struct run *run)
{
    char chunk[1 << 16]; /* a pipe holds no more */
    size_t count = process_read(&run->local.process.output, chunk, sizeof chunk);
    progress_feed(&run->progress, chunk, count);
    count = process_read(&run->local.process.errors, chunk, sizeof chunk);
    if (count > 0 && run->local.log_bytes < MAX_LOG_BYTES) {
        run_log(local->store, run, chunk, count);
        run->local.log_bytes += (int64_t)count;
        if (run->local.log_bytes >= MAX_LOG_BYTES) {
            static const char note[] = "\nabutd: the rest of this attempt's log was dropped\n";
            run_log(local->store, run, note, sizeof note - 1);
        }
    }
}

static void enforce(const struct local *local, struct run *run, bool sample)
{
    if (run->local.killed_for != RUN_ALIVE) {
        return;
    }
    if (run->unwanted) {
        run->local.killed_for = RUN_CANCELLED;
    } else if (clock_seconds() > run->local.deadline) {
        run->local.killed_for = RUN_OUT_OF_TIME;
    } else if (sample && process_private_memory(run->local.process.pid) >
                             local->store->settings->worker_memory) {
        run->local.killed_for = RUN_OUT_OF_MEMORY;
    } else {
        return;
    }
    process_kill(&run->local.process);
}

static void wait_for_news(const struct local *local, const struct run *runs, int wake, bool hurry)
{
    nfds_t count = 0;
    local->events[count++] = (struct pollfd){wake, POLLIN, 0};
    for (const struct run *run = runs; run; run = run->next) {
        if (run->end == RUN_ALIVE) {
            local->events[count++] = (struct pollfd){run->local.process.exit, POLLIN, 0};
            local->events[count++] = (struct pollfd){run->local.process.output, POLLIN, 0};
            local->events[count++] = (struct pollfd){run->local.process.errors, POLLIN, 0};
        }
    }
    poll(local->events, count, hurry ? 0 : count > 1 ? SAMPLE_MILLISECONDS : IDLE_MILLISECONDS);
}

static void reap_leaver(struct local *local)
{
    if (local->leaving.pid > 0) {
        process_close(&local->leaving);
    }
}

/* A worker that has written its result and closed its output has only its libraries to unload,
 * which can take as long as a small job. Its job does not wait for that. */
static bool dismiss_if_done(struct local *local, struct run *run)
{
    char path[PATH_MAX];
    store_job_path(local->store, run->ticket.id, "result.json", path);
    if (run->local.process.output >= 0 || access(path, F_OK) != 0) {
        return false;
    }
    process_kill(&run->local.process);
    reap_leaver(local);
    local->leaving = run->local.process;
    run->end = RUN_EXITED;
    snprintf(run->how, sizeof run->how, "wrote something unreadable");
    return true;
}

static void local_watch(void *state, struct run *runs, int wake, bool hurry)
{
    struct local *local = state;
    if (!hurry) {
        replenish(local);
    }
    wait_for_news(local, runs, wake, hurry);
    if (local->leaving.pid > 0 && process_has_ended(&local->leaving)) {
        reap_leaver(local);
    }
    bool sample = clock_seconds() >= local->sample_time;
    if (sample) {
        local->sample_time = clock_seconds() + 0.9e-3 * SAMPLE_MILLISECONDS;
    }
    for (struct run *run = runs; run; run = run->next) {
        if (run->end != RUN_ALIVE) {
            continue;
        }
        /* Asked before reading, so that a worker's last words are not missed. */
        bool ended = process_has_ended(&run->local.process);
        read_streams(local, run);
        if (ended) {
            process_describe_end(process_close(&run->local.process), run->how, sizeof run->how);
            run->end = run->local.killed_for != RUN_ALIVE ? run->local.killed_for : RUN_EXITED;
        } else if (!dismiss_if_done(local, run)) {
            enforce(local, run, sample);
        }
    }
}

static void local_close(void *state, struct run *runs)
{
    struct local *local = state;
    for (struct run *run = runs; run; run = run->next) {
        if (run->end == RUN_ALIVE) {
            process_close(&run->local.process);
            run->end = RUN_INTERRUPTED;
            snprintf(run->how, sizeof run->how, "was interrupted because the daemon stopped");
        }
    }
    for (int i = 0; i < local->standby_count; i++) {
        process_close(&local->standby[i]);
    }
    reap_leaver(local);
    pool_release(&local->pool);
}

const struct launcher launcher_local = {
    .name = "local",
    .open = local_open,
    .start = local_start,
    .watch = local_watch,
    .close = local_close,
};
