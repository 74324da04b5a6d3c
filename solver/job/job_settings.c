/* What a job says besides its model: labels, accuracy, mesh, limits and checks. */
#include "job/parser.h"

enum {
    MAX_TEXT = 1000, /* bytes in the job's name, a label or a check's path */
    MAX_LABELS = 100,
    MAX_STEPS = 1000,
    DEFAULT_DEGREE = 2,
    DEFAULT_MAX_ELEMENTS = 2000000,
    DEFAULT_MAX_STEPS = 30,
};

/* The job's copy of a short text; "" after a fault. */
static const char *read_text(struct job_node at)
{
    const char *text = job_read_string(at);
    if (text && strlen(text) > MAX_TEXT) {
        job_fault(at, "is over %d bytes long; shorten it", MAX_TEXT);
        return "";
    }
    return text ? job_keep(at.parser, text) : "";
}

static void read_labels(struct job_node at)
{
    struct job *job = at.parser->job;
    int count = job_read_entries(at, 0, MAX_LABELS);
    if (count < 0 || !BUDGET_ARRAY(&job->pool, job->labels, count)) {
        return;
    }
    JOB_EACH_ENTRY (entry, &at) {
        if (job_check_name(entry, entry.key)) {
            job->labels[job->label_count++] =
                (struct job_label){job_keep(at.parser, entry.key), read_text(entry)};
        }
    }
}

static void read_target(struct job_node at, double *target)
{
    const char *text = json_string_value(at.json);
    const char *percent = text ? strchr(text, '%') : NULL;
    if (percent) {
        bool is_last = percent[1 + strspn(percent + 1, " ")] == '\0';
        struct job_bytes digits = {text, (size_t)(percent - text)};
        if (!is_last || !job_text_to_number(digits, target) || *target / 100 <= 0 ||
            *target >= 100) {
            job_fault(at,
                      "\"%.40s\" is not a percentage between 0 and 100; write it as \"2%%\" or "
                      "\"0.5%%\", with a decimal point",
                      text);
        }
        *target /= 100;
    } else if (job_read_positive(at, target) && *target >= 1) {
        job_fault(at, "a bare number is a fraction, below 1; for %g percent write \"%g%%\" or %g",
                  *target, *target, *target / 100);
    }
}

static void read_mesh(struct job_node at)
{
    if (!at.json || !job_read_object(at, JOB_WORDS("degree", "size"))) {
        return;
    }
    struct job_node degree = job_member(&at, "degree");
    struct job_node size = job_member(&at, "size");
    if (degree.json) {
        job_read_integer(degree, 1, 2, &at.parser->job->degree);
    }
    if (size.json) {
        job_read_positive(size, &at.parser->mesh_size);
    }
}

static void read_limits(struct job_node at, struct job_limits *limits)
{
    *limits = (struct job_limits){DEFAULT_MAX_ELEMENTS, DEFAULT_MAX_STEPS, INFINITY};
    if (!at.json || !job_read_object(at, JOB_WORDS("max_elements", "max_steps", "max_seconds"))) {
        return;
    }
    struct job_node elements = job_member(&at, "max_elements");
    struct job_node steps = job_member(&at, "max_steps");
    struct job_node seconds = job_member(&at, "max_seconds");
    if (elements.json) {
        job_read_integer(elements, 1, INT32_MAX, &limits->max_elements);
    }
    if (steps.json) {
        job_read_integer(steps, 1, MAX_STEPS, &limits->max_steps);
    }
    if (seconds.json) {
        job_read_positive(seconds, &limits->max_seconds);
    }
}

static bool is_pointer(const char *path)
{
    for (const char *tilde = strchr(path, '~'); tilde; tilde = strchr(tilde + 1, '~')) {
        if (tilde[1] != '0' && tilde[1] != '1') {
            return false;
        }
    }
    return path[0] == '/';
}

static void read_check(struct job_node at, struct job_check *check)
{
    if (!job_read_object(at, JOB_WORDS("name", "path", "min", "max"))) {
        return;
    }
    struct job_node name = job_member(&at, "name");
    struct job_node path = job_member(&at, "path");
    struct job_node min = job_member(&at, "min");
    struct job_node max = job_member(&at, "max");
    *check = (struct job_check){.path = read_text(path), .min = -INFINITY, .max = INFINITY};
    check->name = name.json ? read_text(name) : check->path;
    if (json_is_string(path.json) && !is_pointer(json_string_value(path.json))) {
        job_fault(path, "is not a JSON Pointer; write it as \"/contacts/NAME/max_pressure\", with "
                        "~0 for a ~ and ~1 for a / in a name");
    }
    bool sound = !min.json || job_read_finite(min, &check->min);
    sound &= !max.json || job_read_finite(max, &check->max);
    if (!min.json && !max.json) {
        job_fault(at, "could never fail; give \"min\", \"max\" or both");
    } else if (sound && check->min > check->max) {
        job_fault(max, "%g is below min, %g; swap them", check->max, check->min);
    }
}

void job_read_settings(const struct job_node *root)
{
    struct job *job = root->parser->job;
    struct job_node name = job_member(root, "name");
    job->name = name.json ? read_text(name) : "";
    for (const char *const *key = JOB_WORDS("description", "$schema"); *key; key++) {
        if (job_member(root, *key).json) {
            job_read_string(job_member(root, *key));
        }
    }
    read_labels(job_member(root, "labels"));
    struct job_node target = job_member(root, "target_accuracy");
    if (target.json) {
        read_target(target, &job->target_accuracy);
    }
    job->degree = DEFAULT_DEGREE;
    read_mesh(job_member(root, "mesh"));
    read_limits(job_member(root, "limits"), &job->limits);
    struct job_node checks = job_member(root, "checks");
    job->check_count = JOB_LIST(checks, 0, job->checks);
    for (int i = 0; i < job->check_count; i++) {
        read_check(job_item(&checks, i), &job->checks[i]);
    }
}
