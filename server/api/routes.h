/* The routes, and their handlers. */
#ifndef ABUT_API_ROUTES_H
#define ABUT_API_ROUTES_H

#include "api/request.h"

enum route_access {
    ROUTE_PUBLIC,
    ROUTE_USER,
    ROUTE_USER_WITH_BODY,
};

struct route {
    const char *method;
    const char *pattern;
    enum route_access access;
    void (*handle)(struct request *request);
};

/* Sets request->route and request->parts, or replies. */
bool route_find(struct request *request);

/* jobs.c */
void route_list(struct request *request);
void route_status(struct request *request);
void route_cancel(struct request *request);
void route_delete(struct request *request);

/* submission.c */
void route_submit(struct request *request);
void route_validate(struct request *request);

/* input.c */
void route_input(struct request *request);

/* outputs.c */
void route_result(struct request *request);
void route_log(struct request *request);
void route_steps(struct request *request);
void route_step_file(struct request *request);

/* site.c */
void route_page(struct request *request);
void route_schema(struct request *request);

/* examples.c */
void route_examples(struct request *request);
void route_example(struct request *request);

/* service.c */
void route_me(struct request *request);
void route_health(struct request *request);
void route_metrics(struct request *request);

#endif
