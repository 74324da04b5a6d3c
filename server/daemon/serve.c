#include "daemon/serve.h"

#include <malloc.h>
#include <signal.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "api/api.h"
#include "common/log.h"
#include "daemon/listener.h"
#include "store/janitor.h"
#include "store/tokens.h"

enum {
    TICK_MICROSECONDS = 250000,
};

static sigset_t awaited_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) { /* as by nohup */
        sigaddset(&signals, SIGHUP);
    }
    return signals;
}

/* Before there are threads, which inherit the mask. */
static void prepare_process(void)
{
    sigset_t signals = awaited_signals();
    sigprocmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = MAX(files.rlim_cur, MIN(files.rlim_max, 1 << 16));
        setrlimit(RLIMIT_NOFILE, &files);
    }
    /* By default hundreds of threads would each keep freed memory in an arena of their own. */
    mallopt(M_ARENA_MAX, 4);
}

static void await_stop(struct api *api)
{
    uint64_t watchdog = 0;
    bool watched = sd_watchdog_enabled(true, &watchdog) > 0;
    uint64_t tick = watched ? MIN(TICK_MICROSECONDS, watchdog / 2) : TICK_MICROSECONDS;
    uint64_t since_ping = watchdog;
    sigset_t signals = awaited_signals();
    while (sigtimedwait(&signals, NULL, &(struct timespec){0, (long)tick * 1000}) < 0) {
        peers_sweep(&api->peers);
        since_ping += tick;
        if (watched && since_ping >= watchdog / 4 && dispatch_is_alive(api->dispatch)) {
            sd_notify(false, "WATCHDOG=1");
            since_ping = 0;
        }
    }
}

static bool run(struct store *store, const struct listener *listener, struct error *error)
{
    struct api api;
    bool ok = api_init(&api, store, error);
    struct janitor *janitor = ok ? janitor_start(store, error) : NULL;
    struct dispatch *dispatch = janitor ? dispatch_start(store, api_job_ended, &api, error) : NULL;
    ok = dispatch && api_start(&api, dispatch, listener->socket, error);
    if (ok) {
        if (!listener->loopback && !api.certificate) {
            log_line(LOG_WARNING, "tokens cross the network unencrypted; set tls_certificate and "
                                  "tls_key, or put a TLS proxy in front");
        }
        log_line(LOG_INFO, "abutd %s, with its state in %s", PACKAGE_VERSION,
                 store->settings->state_dir);
        log_line(LOG_INFO, "listening on %s", listener->url);
        sd_notifyf(false, "READY=1\nSTATUS=listening on %s", listener->url);
        await_stop(&api);
        sd_notify(false, "STOPPING=1");
        log_line(LOG_INFO, "stopping");
        api_stop(&api);
    }
    dispatch_stop(dispatch);
    janitor_stop(janitor);
    api_release(&api);
    return ok;
}

bool serve(const struct settings *settings, struct error *error)
{
    prepare_process();
    log_open();
    struct store store;
    struct listener listener = {.socket = -1};
    bool ok = store_open(&store, settings, STORE_DAEMON, error) &&
              listener_open(&listener, settings, error) && tokens_add_first_admin(&store, error) &&
              run(&store, &listener, error);
    if (listener.socket >= 0) {
        close(listener.socket);
    }
    store_close(&store);
    return ok;
}
