/* A job's changes of state: queued -> running -> succeeded, failed or queued again; and from
 * queued or running to cancelled. Each is one transaction that tests the state it starts from, so
 * a job ends once whatever races with it. */
#ifndef ABUT_STORE_QUEUE_H
#define ABUT_STORE_QUEUE_H

#include "store/records.h"

/* One attempt at a job, on record from before its worker starts until it is known to be gone. */
struct queue_ticket {
    char id[STORE_ID_SIZE]; /* "" for none */
    int attempt;
    int threads;
    char launcher[16];
};

/* The pointers are borrowed. */
struct queue_ending {
    enum record_state state; /* RECORD_QUEUED to run again */
    bool crashed;
    const json_t *outcome; /* or NULL */
    const json_t *steps;
    int64_t bytes;
};

/* Marks the next job running: the oldest of the user with the fewest running, and among such users
 * of the one served longest ago. Users over their disk cap wait. The job gets `lone_threads` if no
 * other is queued, and else `threads`. */
bool queue_claim(struct store *store, int threads, int lone_threads, struct queue_ticket *ticket,
                 struct error *error);

/* The ticket on record with the least id above `ticket->id`. */
bool queue_next_ticket(struct store *store, struct queue_ticket *ticket, struct error *error);

/* Closes a ticket. *changed tells whether the job was still running and so took the new state. */
bool queue_conclude(struct store *store, const char *id, const struct queue_ending *ending,
                    bool *changed, struct error *error);

/* *changed tells whether the job had yet to end. */
bool queue_cancel(struct store *store, const char *id, bool *changed, struct error *error);

/* Counts the job's folder again, after a file was added to it. */
bool queue_measure(struct store *store, const char *id, struct error *error);

#endif
