#include "dispatch/progress.h"

#include <math.h>
#include <string.h>

#include "common/text.h"

enum {
    MAX_STEPS = 10000,
};

void progress_init(struct progress *progress)
{
    *progress = (struct progress){.view = {.phase = "starting", .steps = json_array()}};
    pthread_mutex_init(&progress->lock, NULL);
}

void progress_release(struct progress *progress)
{
    json_decref(progress->view.steps);
    pthread_mutex_destroy(&progress->lock);
}

static void take_event(struct progress_view *view, json_t *event)
{
    const char *kind = NULL;
    const char *phase = NULL;
    int step = 0;
    double fraction = view->fraction;
    if (json_unpack(event, "{s:s, s:i, s?s, s?F}", "event", &kind, "step", &step, "phase", &phase,
                    "fraction", &fraction) != 0 ||
        step < 0 || step >= MAX_STEPS) {
        return;
    }
    if (strcmp(kind, "phase") == 0 && phase) {
        view->step = step;
        view->fraction = fmin(fmax(fraction, 0), 1);
        text_copy(view->phase, sizeof view->phase, phase);
    } else if (strcmp(kind, "step") == 0 && (size_t)step == json_array_size(view->steps)) {
        json_object_del(event, "event");
        json_object_del(event, "step");
        json_array_append(view->steps, event);
    }
}

void progress_feed(struct progress *progress, const char *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != '\n') {
            if (progress->length < sizeof progress->line) {
                progress->line[progress->length++] = bytes[i];
            }
            continue;
        }
        json_t *event = json_loadb(progress->line, progress->length, 0, NULL);
        progress->length = 0;
        pthread_mutex_lock(&progress->lock);
        take_event(&progress->view, event);
        pthread_mutex_unlock(&progress->lock);
        json_decref(event);
    }
}

struct progress_view progress_look(struct progress *progress)
{
    pthread_mutex_lock(&progress->lock);
    struct progress_view view = progress->view;
    view.steps = json_copy(view.steps);
    pthread_mutex_unlock(&progress->lock);
    return view;
}
