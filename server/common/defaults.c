/* The settings that the operator left out. */
#include <libgen.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "base/file.h"
#include "common/settings.h"

void settings_init(struct settings *settings)
{
    *settings = (struct settings){
        .min_free_disk = 256 << 20,
        .max_request = 256 << 20,
        .parser_memory = (int64_t)2 << 30,
        .max_connections = 512,
        .client_timeout = 30,
        .user_queued_jobs = 10000,
        .standby_workers = -1,
        .renders = 2,
        .max_crashes = 2,
        .worker_time = 4 * 3600,
        .slurm_poll = 10,
    };
}

/* The first number in a file of the kernel's, or 0. */
static double read_number(const char *path)
{
    char *text = NULL;
    size_t size = 0;
    struct error ignored;
    double number = file_read(path, &text, &size, &ignored) ? strtod(text, NULL) : 0;
    free(text);
    return number;
}

/* The machine's memory, or less in a container or a service with a cap of its own. */
static int64_t usable_memory(void)
{
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    char *groups = NULL;
    size_t size = 0;
    struct error ignored;
    char path[PATH_MAX];
    char *group =
        file_read("/proc/self/cgroup", &groups, &size, &ignored) ? strstr(groups, "0::/") : NULL;
    if (group &&
        file_path(path, &ignored, "/sys/fs/cgroup%s/memory.max", strsep(&group, "\n") + 3)) {
        double cap = read_number(path);
        memory = cap > 0 ? MIN(cap, memory) : memory;
    }
    free(groups);
    return (int64_t)memory;
}

static void complete_capacity(struct settings *settings)
{
    bool local = strcmp(settings->launcher, "local") == 0;
    cpu_set_t allowed;
    if (!settings->cores) {
        bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
        settings->cores = known ? CPU_COUNT(&allowed) : (int)sysconf(_SC_NPROCESSORS_ONLN);
    }
    if (!settings->workers) {
        settings->workers = local ? settings->cores : 16;
    }
    if (!settings->job_threads) {
        settings->job_threads = local ? MAX(1, MIN(8, settings->cores / 2)) : 1;
    }
    if (settings->standby_workers < 0) {
        settings->standby_workers = MIN(4, settings->workers);
    }
    if (!settings->worker_memory && local) {
        settings->worker_memory = usable_memory() / 2;
    }
}

/* An unset path becomes folder/name, and a relative one starts from the current folder. */
static bool complete_path(struct settings *settings, const char **setting, const char *folder,
                          const char *name, struct error *error)
{
    char current[PATH_MAX] = "";
    char path[PATH_MAX];
    const char *start = *setting ? *setting : folder;
    if (*start != '/' && !getcwd(current, sizeof current)) {
        return error_fail(error, ERROR_CRASHED, "cannot find the current folder: %m");
    }
    if (!file_path(path, error, "%s%s%s%s", current, *current ? "/" : "", start,
                   *setting ? "" : name)) {
        return false;
    }
    *setting = pool_strdup(&settings->pool, path);
    return *setting || error_no_memory(error);
}

static bool complete_state_dir(struct settings *settings, struct error *error)
{
    const char *const places[][2] = {
        {"ABUT_STATE_DIR", ""},
        {"XDG_STATE_HOME", "/abut"},
        {"HOME", "/.local/state/abut"},
    };
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        const char *folder = getenv(places[i][0]);
        if (settings->state_dir || (folder && *folder)) {
            return complete_path(settings, &settings->state_dir, folder, places[i][1], error);
        }
    }
    return error_fail(error, ERROR_CRASHED, "HOME is not set; give --state-dir");
}

/* The other programs lie beside this one. So does the data in a build folder; once installed it is
 * in the prefix, which may have moved. */
static bool complete_programs(struct settings *settings, struct error *error)
{
    char self[PATH_MAX];
    char data[PATH_MAX];
    if (!realpath("/proc/self/exe", self)) {
        return error_fail(error, ERROR_CRASHED, "cannot find this program's own path: %m");
    }
    const char *folder = dirname(self);
    const char *const places[] = {"/abutd-data", "/../share/abut"};
    const char *found = ABUT_DATA_DIR;
    for (size_t i = 0; i < 2 && found != data; i++) {
        if (file_path(data, error, "%s%s", folder, places[i]) && access(data, F_OK) == 0) {
            found = data;
        }
    }
    return complete_path(settings, &settings->data_dir, found, "", error) &&
           complete_path(settings, &settings->worker, folder, "/abut-worker", error) &&
           complete_path(settings, &settings->renderer, folder, "/abut-render", error);
}

bool settings_complete(struct settings *settings, struct error *error)
{
    if (!settings->listen) {
        settings->listen = "127.0.0.1:8377";
    }
    if (!settings->launcher) {
        settings->launcher = "local";
    }
    if (!settings->tls_certificate != !settings->tls_key) {
        return error_fail(error, ERROR_CRASHED, "set both tls_certificate and tls_key, or neither");
    }
    complete_capacity(settings);
    return complete_state_dir(settings, error) &&
           complete_path(settings, &settings->database, settings->state_dir, "/abut.db", error) &&
           complete_programs(settings, error);
}
