/* Numbers, words, vectors and fields. */
#include <ctype.h>
#include <string.h>

#include "json/encoding.h"
#include "json/hint.h"
#include "json/node.h"

bool job_read_finite(struct job_node at, double *number)
{
    if (json_is_number(at.json)) {
        *number = json_number_value(at.json);
        return true;
    }
    const char *text = json_string_value(at.json);
    if (!text) {
        job_fault_type(at, "a number");
        return false;
    }
    if (job_text_to_number((struct job_bytes){text, strlen(text)}, number)) {
        return true;
    }
    if (strchr(text, ',')) {
        return job_refuse(at,
                          "the comma in \"%.40s\" is ambiguous; write a decimal point and no "
                          "thousands separator",
                          text);
    }
    return job_refuse(at, "\"%.40s\" is not a finite number; write a plain number with no unit",
                      text);
}

bool job_read_number(struct job_node at, double *number)
{
    double value = 0;
    if (!job_read_finite(at, &value)) {
        return false;
    }
    if (fabs(value) > JOB_LARGEST_NUMBER) {
        return job_refuse(at, "%g is too large; use units that keep numbers under %g", value,
                          JOB_LARGEST_NUMBER);
    }
    *number = value;
    return true;
}

bool job_read_positive(struct job_node at, double *number)
{
    if (!job_read_number(at, number)) {
        return false;
    }
    if (*number <= 0) {
        return job_refuse(at, "must be positive, not %g", *number);
    }
    if (*number < 1 / JOB_LARGEST_NUMBER) {
        return job_refuse(at, "%g is too small; use units that keep it over %g", *number,
                          1 / JOB_LARGEST_NUMBER);
    }
    return true;
}

bool job_read_integer(struct job_node at, int least, int most, int *integer)
{
    double value = 0;
    if (!job_read_finite(at, &value)) {
        return false;
    }
    if (value != floor(value) || value < least || value > most) {
        return job_refuse(at, "must be a whole number from %d to %d, not %.12g", least, most,
                          value);
    }
    *integer = (int)value;
    return true;
}

bool job_read_boolean(struct job_node at, bool *value)
{
    if (json_is_string(at.json)) {
        int choice = job_read_choice(at, JOB_WORDS("false", "true"));
        *value = choice == 1;
        return choice >= 0;
    }
    if (!json_is_boolean(at.json)) {
        job_fault_type(at, "true or false");
        return false;
    }
    *value = json_is_true(at.json);
    return true;
}

const char *job_read_string(struct job_node at)
{
    if (!json_is_string(at.json)) {
        job_fault_type(at, "a string in quotes");
    }
    return json_string_value(at.json);
}

/* "Plane Strain" spells plane_strain. */
static bool spells(const char *text, const char *word)
{
    text += strspn(text, " \t");
    for (; *word; word++, text++) {
        bool separator = *word == '_' && (*text == ' ' || *text == '-');
        if (!separator && tolower((unsigned char)*text) != *word) {
            return false;
        }
    }
    return text[strspn(text, " \t")] == '\0';
}

int job_read_choice(struct job_node at, const char *const *choices)
{
    const char *text = json_string_value(at.json);
    struct hint hint = {.wrong = text ? text : ""};
    for (int i = 0; choices[i]; i++) {
        if (text && spells(text, choices[i])) {
            return i;
        }
        hint_offer(&hint, choices[i]);
    }
    if (text) {
        job_fault(at, "\"%.80s\" is not available; %s", text, hint_text(&hint));
    } else {
        job_text_append(hint.text, sizeof hint.text, "one of: %s", hint.list);
        job_fault_type(at, hint.text);
    }
    return -1;
}

bool job_read_vector(struct job_node at, int dim, vec *vector)
{
    const char *form = dim == 2 ? "[x, y]" : "[x, y, z]";
    if (!json_is_array(at.json)) {
        job_fault_type(at, form);
        return false;
    }
    if (json_array_size(at.json) != (size_t)dim) {
        return job_refuse(at, "needs %d numbers, %s, but has %zu", dim, form,
                          json_array_size(at.json));
    }
    bool sound = true;
    for (int i = 0; i < dim; i++) {
        sound &= job_read_number(job_item(&at, i), &vector->c[i]);
    }
    return sound;
}

bool job_read_direction(struct job_node at, int dim, vec *vector)
{
    if (!job_read_vector(at, dim, vector)) {
        return false;
    }
    if (vec_norm(*vector) < 1 / JOB_LARGEST_NUMBER) {
        return job_refuse(at, "is zero; give a vector with a direction");
    }
    return true;
}
