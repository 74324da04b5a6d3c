/* Members of JSON objects that a worker or server sent. A missing one is empty or 0. */
#ifndef ABUT_CLIENT_FIELD_H
#define ABUT_CLIENT_FIELD_H

#include <jansson.h>
#include <stdbool.h>
#include <string.h>

/* As many digits as the worker writes, so that its numbers are copied unchanged. */
#define FIELD_DIGITS JSON_REAL_PRECISION(15)

static inline const char *field_text_of(const json_t *value)
{
    const char *text = json_string_value(value);
    return text ? text : "";
}

static inline const char *field_text(const json_t *object, const char *key)
{
    return field_text_of(json_object_get(object, key));
}

static inline double field_number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static inline bool field_is(const json_t *object, const char *key, const char *text)
{
    return strcmp(field_text(object, key), text) == 0;
}

#endif
