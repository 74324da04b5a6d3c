/* Calls a function at a given time on a thread of its own, whatever the others are doing. */
#ifndef ABUT_BASE_ALARM_H
#define ABUT_BASE_ALARM_H

#include <pthread.h>
#include <stdbool.h>

struct alarm {
    double time; /* by clock_seconds; INFINITY: never */
    void (*ring)(void *context);
    void *context;

    bool running;
    bool cancelled;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
};

/* The first three members are set, and the rest zero. False if no thread could be had. */
bool alarm_start(struct alarm *alarm);

/* After this it does not ring. Waits if it is ringing. */
void alarm_cancel(struct alarm *alarm);

#endif
