#include "json/report.h"

#include <stdio.h>
#include <string.h>

#include "json/budget.h"
#include "json/encoding.h"

bool job_report_is_full(const struct job_report *report)
{
    return report->fault_count >= JOB_MAX_FAULTS;
}

void job_report_add(struct job_report *report, const char *pointer, const char *detail)
{
    if (report->verdict == JOB_ACCEPTED) {
        report->verdict = JOB_INVALID;
    }
    if (job_report_is_full(report)) {
        return;
    }
    if (!report->faults) {
        POOL_ARRAY(&report->pool, report->faults, JOB_MAX_FAULTS);
    }
    char *pointer_copy = pool_strdup(&report->pool, pointer);
    char *detail_copy = pool_strdup(&report->pool, detail);
    if (!report->faults || !pointer_copy || !detail_copy) {
        report->verdict = JOB_TOO_LARGE;
        return;
    }
    job_text_scrub(pointer_copy);
    job_text_scrub(detail_copy);
    report->faults[report->fault_count++] = (struct job_fault){pointer_copy, detail_copy};
}

void job_report_shortage(struct job_report *report, size_t memory_cap)
{
    enum shortage shortage = budget_shortage();
    if (shortage == BUDGET_SHORT_OF_NOTHING) {
        return;
    }
    char detail[JOB_DETAIL_SIZE] = "out of memory while reading the job; use a smaller mesh";
    if (shortage == BUDGET_SHORT_OF_TIME) {
        snprintf(detail, sizeof detail,
                 "checking the job would take too long; use fewer regions, probes, sets or edges");
    } else if (memory_cap > 0) {
        snprintf(detail, sizeof detail,
                 "reading the job needs more than the %.4g MB of memory allowed; give a large mesh "
                 "as a .msh or .inp file rather than inline, or use a smaller one",
                 (double)memory_cap / (1024 * 1024));
    }
    job_report_release(report);
    report->verdict = JOB_TOO_LARGE;
    job_report_add(report, "", detail);
}

void job_pointer_append(char pointer[JOB_POINTER_SIZE], const char *key, size_t index)
{
    if (!key) {
        job_text_append(pointer, JOB_POINTER_SIZE, "/%zu", index);
        return;
    }
    job_text_append(pointer, JOB_POINTER_SIZE, "/");
    size_t used = strlen(pointer);
    for (; *key && used + 3 < JOB_POINTER_SIZE; key++) {
        if (*key == '~' || *key == '/') {
            pointer[used++] = '~';
            pointer[used++] = *key == '~' ? '0' : '1';
        } else {
            pointer[used++] = *key;
        }
    }
    pointer[used] = '\0';
}

void job_report_to_error(const struct job_report *report, struct error *error)
{
    if (report->fault_count == 0) {
        error_set(error, ERROR_OUT_OF_MEMORY, "out of memory while reading the job");
        return;
    }
    char message[2 * sizeof error->message] = "";
    for (int i = 0; i < report->fault_count; i++) {
        const struct job_fault *fault = &report->faults[i];
        size_t needed = strlen(message) + strlen(fault->pointer) + strlen(fault->detail);
        if (i > 0 && needed + 32 > sizeof error->message) {
            job_text_append(message, sizeof message, "\nand %d more", report->fault_count - i);
            break;
        }
        job_text_append(message, sizeof message, "%s%s%s%s", i ? "\n" : "", fault->pointer,
                        fault->pointer[0] ? ": " : "", fault->detail);
    }
    bool too_large = report->verdict == JOB_TOO_LARGE;
    error_set(error, too_large ? ERROR_OUT_OF_MEMORY : ERROR_INVALID_JOB, "%s", message);
}

void job_report_release(struct job_report *report)
{
    pool_release(&report->pool);
    *report = (struct job_report){0};
}
