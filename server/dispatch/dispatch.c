#include "dispatch/dispatch.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

#include "base/clock.h"
#include "common/log.h"
#include "dispatch/launcher.h"

enum {
    RETRY_SECONDS = 1,
    STUCK_SECONDS = 300,
};

static const struct launcher *const launchers[] = {&launcher_local, &launcher_slurm};

struct dispatch {
    struct store *store;
    const struct launcher *launcher;
    void *launcher_state;
    dispatch_listener *listener;
    void *listener_context;
    pthread_t thread;
    int wake;
    atomic_bool stopping;
    atomic_bool review_due;
    atomic_llong heartbeat;

    /* After the store fails, as on a full disk, it is left alone until then. */
    double retry_time;
    struct error trouble; /* as last logged */

    /* Only the dispatcher's thread changes these, under the lock. */
    pthread_mutex_t lock;
    struct run *runs;
    struct dispatch_figures figures;
};

static void stumble(struct dispatch *dispatch, const struct error *error)
{
    dispatch->retry_time = clock_seconds() + RETRY_SECONDS;
    if (strcmp(error->message, dispatch->trouble.message) != 0) {
        dispatch->trouble = *error;
        log_line(LOG_ERR, "jobs are held up: %s", error->message);
    }
}

static void add_run(struct dispatch *dispatch, struct run *run)
{
    pthread_mutex_lock(&dispatch->lock);
    run->next = dispatch->runs;
    dispatch->runs = run;
    dispatch->figures.workers++;
    dispatch->figures.threads += run->ticket.threads;
    pthread_mutex_unlock(&dispatch->lock);
}

/* `state` is what the run left its job in, or RECORD_STATES. */
static void remove_run(struct dispatch *dispatch, struct run **link, enum record_state state)
{
    struct run *run = *link;
    pthread_mutex_lock(&dispatch->lock);
    *link = run->next;
    dispatch->figures.workers--;
    dispatch->figures.threads -= run->ticket.threads;
    if (state < RECORD_STATES) {
        dispatch->figures.endings[state]++;
    }
    pthread_mutex_unlock(&dispatch->lock);
    if (state != RECORD_QUEUED) {
        dispatch->listener(dispatch->listener_context, run->ticket.id);
    }
    run_destroy(run);
}

static void conclude_runs(struct dispatch *dispatch)
{
    for (struct run **link = &dispatch->runs; *link;) {
        enum record_state state = RECORD_STATES;
        struct error error;
        if ((*link)->end == RUN_ALIVE) {
            link = &(*link)->next;
        } else if (run_conclude(dispatch->store, *link, &state, &error)) {
            remove_run(dispatch, link, state);
        } else {
            stumble(dispatch, &error);
            link = &(*link)->next;
        }
    }
}

static void review_runs(struct dispatch *dispatch)
{
    for (struct run *run = dispatch->runs; run; run = run->next) {
        struct record job;
        struct error error;
        if (record_find(dispatch->store, run->ticket.id, &job, &error)) {
            run->unwanted = job.state != RECORD_RUNNING;
            record_release(&job);
        } else {
            dispatch->review_due = true;
            stumble(dispatch, &error);
        }
    }
}

/* Starts one job, if there is one and room for it. On this machine only a job that is alone gets
 * several threads, and it keeps them: later jobs get one each of the cores that are left. */
static bool start_run(struct dispatch *dispatch)
{
    const struct settings *settings = dispatch->store->settings;
    const struct dispatch_figures *busy = &dispatch->figures;
    bool remote = dispatch->launcher->remote;
    if (busy->workers >= settings->workers || (!remote && busy->threads >= settings->cores)) {
        return false;
    }
    int threads = remote ? settings->job_threads : 1;
    int lone_threads =
        remote || busy->workers > 0 ? threads : MIN(settings->job_threads, settings->cores);
    struct queue_ticket ticket;
    struct error error = {.message = "the disk has less than min_free_disk left"};
    if (!store_has_room(dispatch->store, 0) ||
        !queue_claim(dispatch->store, threads, lone_threads, &ticket, &error)) {
        stumble(dispatch, &error);
        return false;
    }
    if (!*ticket.id) {
        return false;
    }
    struct run *run = NULL;
    while (!(run = run_create(dispatch->store, &ticket))) {
        sleep(RETRY_SECONDS); /* the ticket is on record, so it cannot be dropped */
    }
    add_run(dispatch, run);
    dispatch->launcher->start(dispatch->launcher_state, run);
    run_log(dispatch->store, run, "", 0);
    *dispatch->trouble.message = '\0';
    log_line(LOG_INFO, "job %s started: attempt %d, threads %d", ticket.id, ticket.attempt,
             ticket.threads);
    return true;
}

static void *work(void *context)
{
    struct dispatch *dispatch = context;
    while (!dispatch->stopping) {
        dispatch->heartbeat = (long long)clock_seconds();
        bool hurry = false;
        if (clock_seconds() >= dispatch->retry_time) {
            conclude_runs(dispatch);
            hurry = start_run(dispatch);
        }
        if (atomic_exchange(&dispatch->review_due, false)) {
            review_runs(dispatch);
            hurry = hurry || !dispatch->review_due;
        }
        dispatch->launcher->watch(dispatch->launcher_state, dispatch->runs, dispatch->wake, hurry);
        eventfd_read(dispatch->wake, &(eventfd_t){0});
    }
    /* On this thread, because the kernel kills its children when it ends. */
    dispatch->launcher->close(dispatch->launcher_state, dispatch->runs);
    dispatch->launcher_state = NULL;
    conclude_runs(dispatch);
    return NULL;
}

static const struct launcher *find_launcher(const char *name, struct error *error)
{
    for (size_t i = 0; i < sizeof launchers / sizeof(const struct launcher *); i++) {
        if (strcmp(name, launchers[i]->name) == 0) {
            return launchers[i];
        }
    }
    error_set(error, ERROR_CRASHED, "unknown launcher \"%s\"; use local or slurm", name);
    return NULL;
}

static bool recover_run(struct dispatch *dispatch, const struct queue_ticket *ticket,
                        struct error *error)
{
    const struct launcher *launcher = find_launcher(ticket->launcher, error);
    if (!launcher) {
        return false;
    }
    if (launcher->remote && launcher != dispatch->launcher) {
        return error_fail(error, ERROR_CRASHED,
                          "job %s may still be running under %s; keep `launcher = %s` until such "
                          "jobs have ended or been cancelled",
                          ticket->id, launcher->name, launcher->name);
    }
    struct run *run = run_create(dispatch->store, ticket);
    if (!run) {
        return error_no_memory(error);
    }
    if (launcher->remote) {
        launcher->adopt(dispatch->launcher_state, run);
    } else {
        run->end = RUN_INTERRUPTED;
        snprintf(run->how, sizeof run->how, "was lost with the daemon");
    }
    add_run(dispatch, run);
    return true;
}

static bool recover(struct dispatch *dispatch, struct error *error)
{
    struct queue_ticket ticket = {0};
    while (queue_next_ticket(dispatch->store, &ticket, error)) {
        if (!*ticket.id) {
            conclude_runs(dispatch);
            return true;
        }
        if (!recover_run(dispatch, &ticket, error)) {
            break;
        }
    }
    return false;
}

static void destroy(struct dispatch *dispatch)
{
    if (dispatch->launcher_state) {
        dispatch->launcher->close(dispatch->launcher_state, dispatch->runs);
    }
    while (dispatch->runs) {
        struct run *run = dispatch->runs;
        dispatch->runs = run->next;
        run_destroy(run);
    }
    if (dispatch->wake >= 0) {
        close(dispatch->wake);
    }
    pthread_mutex_destroy(&dispatch->lock);
    free(dispatch);
}

struct dispatch *dispatch_start(struct store *store, dispatch_listener *listener, void *context,
                                struct error *error)
{
    struct dispatch *dispatch = malloc(sizeof *dispatch);
    if (!dispatch) {
        (void)error_no_memory(error);
        return NULL;
    }
    *dispatch = (struct dispatch){
        .store = store,
        .launcher = find_launcher(store->settings->launcher, error),
        .listener = listener,
        .listener_context = context,
        .wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
        .review_due = true,
        .heartbeat = (long long)clock_seconds(),
    };
    pthread_mutex_init(&dispatch->lock, NULL);
    dispatch->launcher_state = dispatch->launcher ? dispatch->launcher->open(store, error) : NULL;
    if (dispatch->launcher_state && recover(dispatch, error)) {
        if (dispatch->wake >= 0 && pthread_create(&dispatch->thread, NULL, work, dispatch) == 0) {
            return dispatch;
        }
        error_set(error, ERROR_CRASHED, "cannot start a thread");
    }
    destroy(dispatch);
    return NULL;
}

void dispatch_stop(struct dispatch *dispatch)
{
    if (dispatch) {
        dispatch->stopping = true;
        dispatch_wake(dispatch);
        pthread_join(dispatch->thread, NULL);
        destroy(dispatch);
    }
}

void dispatch_wake(struct dispatch *dispatch)
{
    eventfd_write(dispatch->wake, 1);
}

void dispatch_review(struct dispatch *dispatch)
{
    dispatch->review_due = true;
    dispatch_wake(dispatch);
}

bool dispatch_progress(struct dispatch *dispatch, const char *id, struct progress_view *view)
{
    pthread_mutex_lock(&dispatch->lock);
    struct run *run = dispatch->runs;
    while (run && strcmp(run->ticket.id, id) != 0) {
        run = run->next;
    }
    if (run) {
        *view = progress_look(&run->progress);
    }
    pthread_mutex_unlock(&dispatch->lock);
    return run != NULL;
}

struct dispatch_figures dispatch_figures(struct dispatch *dispatch)
{
    pthread_mutex_lock(&dispatch->lock);
    struct dispatch_figures figures = dispatch->figures;
    pthread_mutex_unlock(&dispatch->lock);
    return figures;
}

bool dispatch_is_alive(struct dispatch *dispatch)
{
    return clock_seconds() - (double)dispatch->heartbeat < STUCK_SECONDS;
}
