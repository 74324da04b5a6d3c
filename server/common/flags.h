/* What a result's `flags` say of it, for the daemon and the command alike. */
#ifndef ABUT_COMMON_FLAGS_H
#define ABUT_COMMON_FLAGS_H

#include <jansson.h>
#include <stdbool.h>
#include <string.h>

static inline bool flags_is_suspect(const json_t *flag)
{
    const char *severity = json_string_value(json_object_get(flag, "severity"));
    return severity && strcmp(severity, "suspect") == 0;
}

/* False also for a result from before there were flags. */
static inline bool flags_any_suspect(const json_t *result)
{
    size_t i = 0;
    const json_t *flag = NULL;
    json_array_foreach (json_object_get(result, "flags"), i, flag) {
        if (flags_is_suspect(flag)) {
            return true;
        }
    }
    return false;
}

#endif
