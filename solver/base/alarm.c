#include "base/alarm.h"

#include <math.h>
#include <time.h>

/* A later time might not fit a time_t, and will not come. */
static const double NEVER = 2e9;

/* The default stack would count against a small limit on memory. */
static const size_t STACK_BYTES = (size_t)1 << 20;

static void *wait_and_ring(void *context)
{
    struct alarm *alarm = context;
    double whole = floor(alarm->time);
    struct timespec time = {(time_t)whole, (long)(1e9 * (alarm->time - whole))};
    pthread_mutex_lock(&alarm->lock);
    int status = 0;
    while (!alarm->cancelled && status == 0) {
        status = pthread_cond_timedwait(&alarm->wake, &alarm->lock, &time);
    }
    if (!alarm->cancelled) {
        alarm->ring(alarm->context);
    }
    pthread_mutex_unlock(&alarm->lock);
    return NULL;
}

bool alarm_start(struct alarm *alarm)
{
    if (alarm->time >= NEVER) {
        return true;
    }
    pthread_condattr_t clock;
    pthread_condattr_init(&clock);
    pthread_condattr_setclock(&clock, CLOCK_MONOTONIC);
    pthread_cond_init(&alarm->wake, &clock);
    pthread_condattr_destroy(&clock);
    pthread_mutex_init(&alarm->lock, NULL);

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    alarm->running = pthread_create(&alarm->thread, &attributes, wait_and_ring, alarm) == 0;
    pthread_attr_destroy(&attributes);
    return alarm->running;
}

void alarm_cancel(struct alarm *alarm)
{
    if (!alarm->running) {
        return;
    }
    pthread_mutex_lock(&alarm->lock);
    alarm->cancelled = true;
    pthread_cond_signal(&alarm->wake);
    pthread_mutex_unlock(&alarm->lock);
    pthread_join(alarm->thread, NULL);
    pthread_cond_destroy(&alarm->wake);
    pthread_mutex_destroy(&alarm->lock);
    alarm->running = false;
}
