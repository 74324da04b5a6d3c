#include "client/progress_line.h"

#include "client/console.h"
#include "client/field.h"

void progress_step(const struct options *options, struct task *task, const json_t *step)
{
    FILE *stream = options_narration(options);
    if (!task->announced) {
        console_line(stream, "Solving %s", task->operand);
        console_line(stream, "  step   elements   unknowns      error   iterations    seconds");
        task->announced = true;
    }
    console_line(stream, "  %4zu %10.0f %10.0f %9.3g%% %12.0f %10.2f", task->steps_shown++,
                 field_number(step, "elements"), field_number(step, "dofs"),
                 100 * field_number(step, "error"), field_number(step, "iterations"),
                 field_number(json_object_get(step, "seconds"), "total"));
}

void progress_phase(const struct options *options, const json_t *progress)
{
    if (options->quiet) {
        return;
    }
    console_bar(field_number(progress, "fraction"), "step %.0f: %s", field_number(progress, "step"),
                field_text(progress, "phase"));
}
