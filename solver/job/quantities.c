/* Boxes and linear fields, which several sections of a job hold. */
#include <math.h>

#include "job/parser.h"

bool job_read_box(struct job_node at, int dim, bool may_be_flat, struct box *box)
{
    if (!job_read_object(at, JOB_WORDS("min", "max"))) {
        return false;
    }
    bool sound = job_read_vector(job_member(&at, "min"), dim, &box->min);
    sound &= job_read_vector(job_member(&at, "max"), dim, &box->max);
    double least = may_be_flat ? 0 : job_box_tolerance(*box);
    for (int i = 0; sound && i < dim; i++) {
        if (box->max.c[i] - box->min.c[i] < least) {
            return job_refuse(job_member(&at, "max"),
                              "%c runs from %.9g to %.9g; make max greater than min", "xyz"[i],
                              box -> min.c[i], box->max.c[i]);
        }
    }
    return sound;
}

bool job_read_field(struct job_node at, int dim, struct job_field *field)
{
    if (!json_is_object(at.json)) {
        return job_read_number(at, &field->value);
    }
    job_read_object(at, JOB_WORDS("value", "gradient"));
    struct job_node value = job_member(&at, "value");
    struct job_node gradient = job_member(&at, "gradient");
    if (!value.json && !gradient.json) {
        return job_refuse(at, "give a number, or a linear field {value, gradient}");
    }
    bool sound = !value.json || job_read_number(value, &field->value);
    return (!gradient.json || job_read_vector(gradient, dim, &field->gradient)) && sound;
}
