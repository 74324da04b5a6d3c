#include "client/report/junit.h"

#include <stdlib.h>

#include "client/encode.h"
#include "client/field.h"
#include "client/report/summary.h"
#include "common/flags.h"

static void escape(FILE *stream, const char *text)
{
    for (; text && *text; text++) {
        if (strchr("<>&\"", *text)) {
            fprintf(stream, "&#%d;", *text);
        } else {
            fputc(*text, stream);
        }
    }
}

/* The caller frees it. */
__attribute__((format(printf, 1, 2))) static char *line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = encode_line(format, arguments);
    va_end(arguments);
    return text;
}

static void print_line(FILE *stream, const char *text)
{
    char *encoded = line("%s", text);
    escape(stream, encoded);
    free(encoded);
}

static void attribute(FILE *stream, const char *name, const char *value)
{
    fprintf(stream, " %s=\"", name);
    print_line(stream, value);
    fputc('"', stream);
}

struct counts {
    int tests;
    int failures; /* a missed target, a suspect result or a failed check */
    int errors;   /* no result, or no files */
};

/* The type of the failure that a result's `solve` case has, or NULL. A suspect result fails:
 * GitLab shows no output of a case that passed, and Jenkins stays green for one that is skipped. */
static const char *shortfall(const json_t *result)
{
    if (json_is_false(json_object_get(result, "target_met"))) {
        return "target";
    }
    return flags_any_suspect(result) ? "suspect" : NULL;
}

static struct counts count_cases(const struct task *tasks, int count)
{
    struct counts counts = {0};
    for (const struct task *task = tasks; task < tasks + count; task++) {
        counts.tests += 1 + (task->mishap != NULL);
        counts.errors += (task_failure(task) != NULL) + (task->mishap != NULL);
        counts.failures += shortfall(task->document) != NULL;
        size_t i = 0;
        const json_t *check = NULL;
        json_array_foreach (json_object_get(task->document, "checks"), i, check) {
            counts.tests++;
            counts.failures += !json_is_true(json_object_get(check, "passed"));
        }
    }
    return counts;
}

static void print_counts(FILE *stream, struct counts counts)
{
    fprintf(stream, " tests=\"%d\" failures=\"%d\" errors=\"%d\"", counts.tests, counts.failures,
            counts.errors);
}

/* Of cases with one class and name GitLab shows only the first, so a repeat becomes "NAME (2)".
 * `taken` holds the pairs so far, as they are printed. The caller frees the result. */
static char *distinct_name(json_t *taken, const char *class, const char *name)
{
    for (int repeat = 1;; repeat++) {
        char *candidate = repeat == 1 ? line("%s", name) : line("%s (%d)", name, repeat);
        char *pair = candidate ? line("%s %s", class, candidate) : NULL;
        bool is_free = !pair || !json_object_get(taken, pair);
        if (pair) {
            json_object_set_new(taken, pair, json_true());
        }
        free(pair);
        if (is_free) {
            return candidate;
        }
        free(candidate);
    }
}

static void open_case(FILE *stream, json_t *taken, const struct task *task, const char *name,
                      double seconds)
{
    char *distinct = distinct_name(taken, task->operand, name);
    fputs("    <testcase", stream);
    attribute(stream, "classname", task->operand);
    attribute(stream, "name", distinct ? distinct : name);
    fprintf(stream, " time=\"%.3f\">\n", seconds);
    free(distinct);
}

/* Some readers show the attribute, and others only the text. */
static void open_problem(FILE *stream, const char *element, const char *type, const char *message)
{
    fprintf(stream, "      <%s", element);
    attribute(stream, "type", type);
    attribute(stream, "message", message);
    fputc('>', stream);
    print_line(stream, message);
}

static void print_problem(FILE *stream, const char *element, const char *type, const char *message)
{
    open_problem(stream, element, type, message);
    fprintf(stream, "</%s>\n", element);
}

/* One element for all the reasons, since Jenkins reads only a case's first. */
static void print_shortfall(FILE *stream, const json_t *result)
{
    open_problem(stream, "failure", shortfall(result), summary_verdict(result).text);
    size_t i = 0;
    const json_t *flag = NULL;
    json_array_foreach (json_object_get(result, "flags"), i, flag) {
        if (flags_is_suspect(flag)) {
            fputc('\n', stream);
            print_line(stream, field_text(flag, "message"));
        }
    }
    fputs("</failure>\n", stream);
}

static void print_summary(FILE *stream, const struct task *task)
{
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (!memory) {
        return;
    }
    if (task_failure(task)) {
        summary_print_failure(memory, task->operand, task_failure(task));
    } else {
        summary_print_result(memory, task->operand, task->document);
    }
    fclose(memory);
    fputs("      <system-out>", stream);
    escape(stream, text);
    fputs("</system-out>\n", stream);
    free(text);
}

static void print_suite(FILE *stream, json_t *taken, const struct task *task)
{
    const json_t *failure = task_failure(task);
    double seconds = field_number(task->document, "seconds");
    fputs("  <testsuite", stream);
    attribute(stream, "name", task->operand);
    print_counts(stream, count_cases(task, 1));
    fprintf(stream, " time=\"%.3f\">\n", seconds);

    open_case(stream, taken, task, "solve", seconds);
    if (failure) {
        print_problem(stream, "error", field_text(failure, "code"), field_text(failure, "message"));
    } else if (shortfall(task->document)) {
        print_shortfall(stream, task->document);
    }
    print_summary(stream, task);
    fputs("    </testcase>\n", stream);

    if (task->mishap) {
        open_case(stream, taken, task, "files", 0);
        print_problem(stream, "error", field_text(task->mishap, "code"),
                      field_text(task->mishap, "message"));
        fputs("    </testcase>\n", stream);
    }

    size_t i = 0;
    const json_t *check = NULL;
    json_array_foreach (json_object_get(task->document, "checks"), i, check) {
        open_case(stream, taken, task,
                  field_text(check, *field_text(check, "name") ? "name" : "path"), 0);
        if (!json_is_true(json_object_get(check, "passed"))) {
            print_problem(stream, "failure", "check", summary_check(task->document, check).text);
        }
        fputs("    </testcase>\n", stream);
    }
    fputs("  </testsuite>\n", stream);
}

void junit_print(FILE *stream, const struct task *tasks, int count)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"abut\"", stream);
    print_counts(stream, count_cases(tasks, count));
    fputs(">\n", stream);
    json_t *taken = json_object();
    for (int i = 0; i < count; i++) {
        print_suite(stream, taken, &tasks[i]);
    }
    json_decref(taken);
    fputs("</testsuites>\n", stream);
}
