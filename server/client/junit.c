#include "client/junit.h"

#include <stdlib.h>

#include "client/encode.h"
#include "client/field.h"
#include "client/summary.h"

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

__attribute__((format(printf, 3, 4))) static void attribute(FILE *stream, const char *name,
                                                            const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *value = encode_line(format, arguments);
    va_end(arguments);
    fprintf(stream, " %s=\"", name);
    escape(stream, value);
    fputc('"', stream);
    free(value);
}

struct counts {
    int tests;
    int failures; /* a missed target or a failed check */
    int errors;   /* no result, or no files */
};

static struct counts count_cases(const struct task *tasks, int count)
{
    struct counts counts = {0};
    for (const struct task *task = tasks; task < tasks + count; task++) {
        counts.tests += 1 + (task->mishap != NULL);
        counts.errors += (task_failure(task) != NULL) + (task->mishap != NULL);
        counts.failures += json_is_false(json_object_get(task->document, "target_met"));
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

static void open_case(FILE *stream, const struct task *task, const char *name, double seconds)
{
    fputs("    <testcase", stream);
    attribute(stream, "classname", "%s", task->operand);
    attribute(stream, "name", "%s", name);
    fprintf(stream, " time=\"%.3f\">\n", seconds);
}

static void print_problem(FILE *stream, const char *element, const char *type, const char *message)
{
    fprintf(stream, "      <%s", element);
    attribute(stream, "type", "%s", type);
    attribute(stream, "message", "%s", message);
    fputs("/>\n", stream);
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

static void print_suite(FILE *stream, const struct task *task)
{
    const json_t *failure = task_failure(task);
    double seconds = field_number(task->document, "seconds");
    fputs("  <testsuite", stream);
    attribute(stream, "name", "%s", task->operand);
    print_counts(stream, count_cases(task, 1));
    fprintf(stream, " time=\"%.3f\">\n", seconds);

    open_case(stream, task, "solve", seconds);
    if (failure) {
        print_problem(stream, "error", field_text(failure, "code"), field_text(failure, "message"));
    } else if (json_is_false(json_object_get(task->document, "target_met"))) {
        print_problem(stream, "failure", "target", summary_verdict(task->document).text);
    }
    print_summary(stream, task);
    fputs("    </testcase>\n", stream);

    if (task->mishap) {
        open_case(stream, task, "files", 0);
        print_problem(stream, "error", field_text(task->mishap, "code"),
                      field_text(task->mishap, "message"));
        fputs("    </testcase>\n", stream);
    }

    size_t i = 0;
    const json_t *check = NULL;
    json_array_foreach (json_object_get(task->document, "checks"), i, check) {
        open_case(stream, task, field_text(check, *field_text(check, "name") ? "name" : "path"), 0);
        if (!json_is_true(json_object_get(check, "passed"))) {
            print_problem(stream, "failure", "check", summary_check(check).text);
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
    for (int i = 0; i < count; i++) {
        print_suite(stream, &tasks[i]);
    }
    fputs("</testsuites>\n", stream);
}
