#include "client/report/summary.h"

#include <math.h>
#include <stdarg.h>

#include "client/console.h"
#include "client/field.h"
#include "client/report/figure.h"
#include "common/flags.h"

__attribute__((format(printf, 2, 3))) static void append(struct summary_phrase *phrase,
                                                         const char *format, ...)
{
    size_t length = strlen(phrase->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase->text + length, sizeof phrase->text - length, format, arguments);
    va_end(arguments);
}

static double largest_component(const json_t *object, const char *key)
{
    const json_t *component = NULL;
    size_t i = 0;
    double largest = 0;
    json_array_foreach (json_object_get(object, key), i, component) {
        largest = fmax(largest, fabs(json_number_value(component)));
    }
    return largest;
}

static double largest_force(const json_t *result)
{
    const char *name = NULL;
    json_t *entry = NULL;
    size_t i = 0;
    double largest = 0;
    json_object_foreach (json_object_get(result, "contacts"), name, entry) {
        largest = fmax(largest, largest_component(entry, "force"));
    }
    json_array_foreach (json_object_get(result, "supports"), i, entry) {
        largest = fmax(largest, largest_component(entry, "force"));
    }
    return largest;
}

/* Components that are only the rounding of `largest` print as 0. */
static struct summary_phrase vector(const json_t *object, const char *key, double largest)
{
    const json_t *components = json_object_get(object, key);
    const json_t *component = NULL;
    size_t i = 0;
    struct summary_phrase phrase = {"("};
    json_array_foreach (components, i, component) {
        double value = json_number_value(component);
        append(&phrase, "%s%.5g", i ? ", " : "", fabs(value) > 1e-9 * largest ? value : 0);
    }
    append(&phrase, ")");
    return phrase;
}

struct summary_phrase summary_verdict(const json_t *result)
{
    const json_t *met = json_object_get(result, "target_met");
    double target = 100 * field_number(result, "target_accuracy");
    struct summary_phrase phrase = {""};
    if (flags_any_suspect(result)) {
        append(&phrase, "SUSPECT, do not use these numbers; ");
    }
    if (json_is_true(met)) {
        append(&phrase, "target of %g%% met", target);
    } else if (json_is_false(met)) {
        append(&phrase, "target of %g%% NOT MET, stopped by %s", target,
               field_text(result, "stopped_by"));
    } else {
        append(&phrase, "solved once, with no target");
    }
    return phrase;
}

struct summary_phrase summary_check(const json_t *result, const json_t *check)
{
    struct summary_phrase phrase = {""};
    if (!json_is_number(json_object_get(check, "value"))) {
        append(&phrase, "%s", field_text(check, "message"));
        return phrase;
    }
    append(&phrase, "%s is %s", field_text(check, "path"), figure_of_check(result, check).text);
    bool has_min = json_is_number(json_object_get(check, "min"));
    bool has_max = json_is_number(json_object_get(check, "max"));
    double min = field_number(check, "min");
    double max = field_number(check, "max");
    if (has_min && has_max) {
        append(&phrase, "; allowed: %.6g to %.6g", min, max);
    } else if (has_min || has_max) {
        append(&phrase, "; allowed: at %s %.6g", has_min ? "least" : "most", has_min ? min : max);
    }
    return phrase;
}

static void print_accuracy(FILE *stream, const json_t *result)
{
    const json_t *error = json_object_get(result, "error");
    double percent = 100 * field_number(error, "relative");
    console_line(
        stream, "  Error     %.3g%% (about %.2g%% in the energy norm): %s", percent, 2 * percent,
        json_is_true(json_object_get(error, "guaranteed")) ? "a guaranteed upper bound"
                                                           : "an estimate, NOT a guaranteed bound");
    size_t i = 0;
    const json_t *caveat = NULL;
    json_array_foreach (json_object_get(error, "caveats"), i, caveat) {
        const char *code = field_text_of(caveat);
        const char *sentence = field_text(json_object_get(error, "explanations"), code);
        console_paragraph(stream, "            ", *sentence ? sentence : code);
    }
    const json_t *mesh = json_object_get(result, "mesh");
    size_t steps = json_array_size(json_object_get(result, "steps"));
    console_line(stream, "  Mesh      %.0f elements of degree %.0f, %.0f unknowns; %zu %s, %.2f s",
                 field_number(mesh, "elements"), field_number(mesh, "degree"),
                 field_number(mesh, "dofs"), steps, steps == 1 ? "step" : "steps",
                 field_number(result, "seconds"));
}

static void print_contact(FILE *stream, const char *name, const json_t *contact, double force_scale)
{
    double open = field_number(contact, "open");
    double stick = field_number(contact, "stick");
    double slip = field_number(contact, "slip");
    if (stick + slip <= 0) {
        console_line(stream, "  Contact   %s: open everywhere", name);
        return;
    }
    double percent = 100 / (open + stick + slip);
    console_line(stream,
                 "  Contact   %s: force %s, peak pressure %s; %.3g%% stick, %.3g%% slip, "
                 "%.3g%% open",
                 name, vector(contact, "force", force_scale).text,
                 figure_of(contact, "max_pressure").text, stick * percent, slip * percent,
                 open * percent);
}

static void print_support(FILE *stream, const json_t *support, double force_scale)
{
    struct summary_phrase on = {""};
    append(&on, "%s", field_text(support, "on"));
    size_t i = 0;
    const json_t *boundary = NULL;
    json_array_foreach (json_object_get(support, "on"), i, boundary) {
        append(&on, "%s%s", i ? ", " : "", field_text_of(boundary));
    }
    console_line(stream, "  Support   %s: force %s", on.text,
                 vector(support, "force", force_scale).text);
}

static void print_probe(FILE *stream, const char *name, const json_t *probe)
{
    struct summary_phrase pressure = {""};
    if (json_is_number(json_object_get(probe, "pressure"))) {
        append(&pressure, ", pressure %s", figure_of(probe, "pressure").text);
    }
    console_line(stream, "  Probe     %s: displacement %s, von Mises %s%s", name,
                 vector(probe, "displacement", largest_component(probe, "displacement")).text,
                 figure_of(probe, "von_mises").text, pressure.text);
}

static void print_flags(FILE *stream, const json_t *result, bool suspect)
{
    size_t i = 0;
    const json_t *flag = NULL;
    json_array_foreach (json_object_get(result, "flags"), i, flag) {
        if (flags_is_suspect(flag) == suspect) {
            console_paragraph(stream, suspect ? "  SUSPECT   " : "  Note      ",
                              field_text(flag, "message"));
        }
    }
}

void summary_print_verdict(FILE *stream, const char *title, const json_t *result)
{
    console_line(stream, "%s: %s", title, summary_verdict(result).text);
    print_flags(stream, result, true);
}

void summary_print_warnings(FILE *stream, const json_t *result)
{
    if (json_object_get(result, "flags")) {
        print_flags(stream, result, false);
        return;
    }
    size_t i = 0;
    const json_t *warning = NULL;
    json_array_foreach (json_object_get(result, "warnings"), i, warning) {
        console_paragraph(stream, "  Warning   ", field_text_of(warning));
    }
}

void summary_print_result(FILE *stream, const char *title, const json_t *result)
{
    summary_print_verdict(stream, title, result);
    print_accuracy(stream, result);
    double force_scale = largest_force(result);
    const char *name = NULL;
    json_t *entry = NULL;
    size_t i = 0;
    json_object_foreach (json_object_get(result, "contacts"), name, entry) {
        print_contact(stream, name, entry, force_scale);
    }
    json_array_foreach (json_object_get(result, "supports"), i, entry) {
        print_support(stream, entry, force_scale);
    }
    json_object_foreach (json_object_get(result, "bodies"), name, entry) {
        console_line(stream, "  Body      %s: largest displacement %.5g, peak von Mises %s", name,
                     field_number(entry, "max_displacement"),
                     figure_of(entry, "max_von_mises").text);
    }
    json_object_foreach (json_object_get(result, "probes"), name, entry) {
        print_probe(stream, name, entry);
    }
    json_array_foreach (json_object_get(result, "checks"), i, entry) {
        name = field_is(entry, "name", field_text(entry, "path")) ? "" : field_text(entry, "name");
        console_line(stream, "  Check     %s: %s%s%s",
                     json_is_true(json_object_get(entry, "passed")) ? "passed" : "FAILED", name,
                     *name ? ": " : "", summary_check(result, entry).text);
    }
    summary_print_warnings(stream, result);
}

void summary_print_failure(FILE *stream, const char *title, const json_t *failure)
{
    const json_t *faults = json_object_get(failure, "errors");
    if (json_array_size(faults) == 0) {
        console_line(stream, "%s: %s [%s]", title, field_text(failure, "message"),
                     field_text(failure, "code"));
        return;
    }
    console_line(stream, "%s: invalid job", title);
    size_t i = 0;
    const json_t *fault = NULL;
    json_array_foreach (faults, i, fault) {
        const char *pointer = field_text(fault, "pointer");
        console_line(stream, "  %s%s%s", pointer, *pointer ? ": " : "",
                     field_text(fault, "detail"));
    }
}
