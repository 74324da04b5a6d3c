/* Reading settings from text. */
#include "common/settings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "common/text.h"

enum kind {
    TEXT,
    FLAG,
    COUNT,
    SIZE,
    DURATION,
};

struct setting {
    const char *key;
    size_t offset;
    enum kind kind;
    double least;
};

#define FIELD(key) #key, offsetof(struct settings, key)

static const struct setting known[] = {
    {FIELD(state_dir), TEXT, 0},
    {FIELD(database), TEXT, 0},
    {FIELD(data_dir), TEXT, 0},
    {FIELD(min_free_disk), SIZE, 1 << 20},
    {FIELD(retention), DURATION, 0},
    {FIELD(listen), TEXT, 0},
    {FIELD(tls_certificate), TEXT, 0},
    {FIELD(tls_key), TEXT, 0},
    {FIELD(no_auth), FLAG, 0},
    {FIELD(max_request), SIZE, 1 << 10},
    {FIELD(parser_memory), SIZE, 1 << 20},
    {FIELD(max_connections), COUNT, 4},
    {FIELD(client_timeout), DURATION, 1},
    {FIELD(user_queued_jobs), COUNT, 1},
    {FIELD(user_disk), SIZE, 0},
    {FIELD(launcher), TEXT, 0},
    {FIELD(worker), TEXT, 0},
    {FIELD(renderer), TEXT, 0},
    {FIELD(workers), COUNT, 1},
    {FIELD(cores), COUNT, 1},
    {FIELD(standby_workers), COUNT, 0},
    {FIELD(job_threads), COUNT, 1},
    {FIELD(renders), COUNT, 1},
    {FIELD(max_crashes), COUNT, 1},
    {FIELD(worker_time), DURATION, 1},
    {FIELD(worker_memory), SIZE, 1 << 20},
    {FIELD(slurm_partition), TEXT, 0},
    {FIELD(slurm_options), TEXT, 0},
    {FIELD(slurm_poll), DURATION, 0.1},
};

struct unit {
    const char *name;
    double factor;
};

static const struct unit size_units[] = {
    {"", 1},       {"K", 0x1p10},  {"KB", 0x1p10}, {"M", 0x1p20},  {"MB", 0x1p20},
    {"G", 0x1p30}, {"GB", 0x1p30}, {"T", 0x1p40},  {"TB", 0x1p40}, {NULL, 0},
};

static const struct unit duration_units[] = {
    {"", 1}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}, {NULL, 0},
};

static bool read_quantity(const char *text, const struct unit *units, double *quantity)
{
    char *end = NULL;
    double number = strtod(text, &end);
    end += strspn(end, " ");
    for (const struct unit *unit = units; unit->name && isdigit((unsigned char)*text); unit++) {
        if (strcasecmp(end, unit->name) == 0) {
            *quantity = number * unit->factor;
            return *quantity < 0x1p52;
        }
    }
    return false;
}

static bool read_value(struct settings *settings, const struct setting *setting, const char *value,
                       struct error *error)
{
    void *field = (char *)settings + setting->offset;
    int64_t count = 0;
    double quantity = 0;
    switch (setting->kind) {
    case TEXT:
        *(const char **)field = *value ? pool_strdup(&settings->pool, value) : NULL;
        return !settings->pool.failed || error_no_memory(error);
    case FLAG:
        *(bool *)field = strcmp(value, "true") == 0;
        return *(bool *)field || strcmp(value, "false") == 0 ||
               error_fail(error, ERROR_CRASHED, "%s must be true or false", setting->key);
    case COUNT:
        if (!text_to_count(value, &count) || (double)count < setting->least || count > 1000000) {
            return error_fail(error, ERROR_CRASHED, "%s must be a whole number from %g to 1000000",
                              setting->key, setting->least);
        }
        *(int *)field = (int)count;
        return true;
    case SIZE:
        if (!read_quantity(value, size_units, &quantity) || quantity < setting->least) {
            return error_fail(error, ERROR_CRASHED,
                              "%s must be a size such as 512M or 8G, at least %gK", setting->key,
                              setting->least / 1024);
        }
        *(int64_t *)field = (int64_t)quantity;
        return true;
    case DURATION:
        if (!read_quantity(value, duration_units, &quantity) || quantity < setting->least) {
            return error_fail(error, ERROR_CRASHED,
                              "%s must be a duration such as 90s, 15m, 2h or 30d, at least %gs",
                              setting->key, setting->least);
        }
        *(double *)field = quantity;
        return true;
    }
    return false;
}

bool settings_set(struct settings *settings, const char *key, const char *value,
                  struct error *error)
{
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcmp(key, known[i].key) == 0) {
            return read_value(settings, &known[i], value, error);
        }
    }
    return error_fail(error, ERROR_CRASHED, "unknown setting \"%s\"; `man abutd` lists them", key);
}

static char *trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        text[--length] = '\0';
    }
    return text + strspn(text, " \t");
}

bool settings_assign(struct settings *settings, const char *line, struct error *error)
{
    char *value = pool_strdup(&settings->pool, line);
    if (!value) {
        return error_no_memory(error);
    }
    char *key = strsep(&value, "=");
    if (!value) {
        return error_fail(error, ERROR_CRASHED, "write a setting as key = value");
    }
    return settings_set(settings, trim(key), trim(value), error);
}

bool settings_read_file(struct settings *settings, const char *path, struct error *error)
{
    char *text = NULL;
    size_t size = 0;
    if (!file_read(path, &text, &size, error)) {
        return false;
    }
    bool ok = true;
    char *rest = text + (strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0);
    for (int number = 1; ok && rest; number++) {
        char *line = strsep(&rest, "\n");
        line = trim(strsep(&line, "#"));
        struct error fault;
        if (*line && !settings_assign(settings, line, &fault)) {
            ok = error_fail(error, fault.code, "%s:%d: %s", path, number, fault.message);
        }
    }
    free(text);
    return ok;
}
