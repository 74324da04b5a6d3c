#include "client/report/figure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "client/field.h"

enum {
    MOST_DIGITS = 5,
    SINGULAR_DIGITS = 3,
    CHECK_DIGITS = 6,
    KEY_SIZE = 256, /* more than any name in a job */
};

/* Forgives the round-off in 0.3 / 0.1 and its like. */
static const double SLACK = 1e-9;

struct rounded {
    double value;
    double error;
    int place; /* the last digit of both counts 10^place */
};

static int decade(double number)
{
    return (int)floor(log10(fabs(number)) + SLACK);
}

/* The error keeps two digits if it starts with 1 or 2, else one, and is rounded up. */
static struct rounded round_together(double value, double error)
{
    double size = fmax(fabs(value), error);
    if (size < 1e-300) {
        return (struct rounded){0};
    }
    int place = decade(size) + 1 - MOST_DIGITS;
    if (error > 0 && decade(error / 3) > place) {
        place = decade(error / 3);
    }
    double unit = pow(10, place);
    /* Adding zero turns -0 into 0. */
    return (struct rounded){round(value / unit) * unit + 0.0,
                            fmax(ceil(error / unit - SLACK), 1) * unit, place};
}

static struct figure with_error(double value, double error)
{
    struct rounded both = round_together(value, error);
    double size = fmax(fabs(both.value), both.error);
    int exponent = size >= 1e6 || (size > 0 && size < 1e-4) ? decade(size) : 0;
    int decimals = exponent > both.place ? exponent - both.place : 0;
    double scale = pow(10, exponent);
    struct figure figure;
    if (exponent) {
        snprintf(figure.text, sizeof figure.text, "(%.*f ± %.*f)e%d", decimals, both.value / scale,
                 decimals, both.error / scale, exponent);
    } else {
        snprintf(figure.text, sizeof figure.text, "%.*f ± %.*f", decimals, both.value, decimals,
                 both.error);
    }
    return figure;
}

static struct figure alone(double value, int digits, const char *remark)
{
    /* Rounded apart, so that 1230 does not become 1.23e+03. */
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, "%.*g", digits, value);
    double rounded = strtod(figure.text, NULL);
    snprintf(figure.text, sizeof figure.text, "%g%s", rounded, remark);
    return figure;
}

static const json_t *error_of(const json_t *object, const char *key)
{
    char name[KEY_SIZE + sizeof "_error"];
    snprintf(name, sizeof name, "%s_error", key);
    return json_object_get(object, name);
}

struct figure figure_of(const json_t *object, const char *key)
{
    double value = field_number(object, key);
    const json_t *error = error_of(object, key);
    if (json_is_number(error)) {
        return with_error(value, json_number_value(error));
    }
    return json_is_null(error) ? alone(value, SINGULAR_DIGITS, " (singular)")
                               : alone(value, MOST_DIGITS, "");
}

/* Follows a JSON Pointer through objects. */
static const json_t *error_at(const json_t *object, const char *pointer)
{
    while (*pointer++ == '/') {
        char key[KEY_SIZE];
        size_t length = 0;
        for (; *pointer && *pointer != '/' && length + 1 < sizeof key; pointer++) {
            key[length] = *pointer;
            if (*pointer == '~' && pointer[1]) {
                key[length] = *++pointer == '1' ? '/' : '~';
            }
            length++;
        }
        key[length] = '\0';
        if (!*pointer) {
            return error_of(object, key);
        }
        object = json_object_get(object, key);
    }
    return NULL;
}

static bool is_near(const json_t *limit, double value, double reach)
{
    return json_is_number(limit) && fabs(value - json_number_value(limit)) < reach;
}

struct figure figure_of_check(const json_t *result, const json_t *check)
{
    double value = field_number(check, "value");
    const json_t *error = error_at(result, field_text(check, "path"));
    if (!json_is_number(error)) {
        return alone(value, CHECK_DIGITS, json_is_null(error) ? " (singular)" : "");
    }
    double reach = round_together(value, json_number_value(error)).error;
    if (!is_near(json_object_get(check, "min"), value, reach) &&
        !is_near(json_object_get(check, "max"), value, reach)) {
        return with_error(value, json_number_value(error));
    }
    char remark[32];
    snprintf(remark, sizeof remark, " ± %g", reach);
    return alone(value, CHECK_DIGITS, remark);
}
