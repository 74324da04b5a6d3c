#include "api/holds.h"

#include <string.h>
#include <sys/eventfd.h>

enum {
    MAX_UPLOADS = 16,
    MAX_USER_UPLOADS = 4,
};

bool holds_take(struct holds *holds, struct hold *hold)
{
    bool upload = hold->kind == HOLD_UPLOAD;
    int quarter = holds->settings->max_connections / 4;
    int room = upload ? MAX_UPLOADS : 3 * quarter;
    int user_room = upload ? MAX_USER_UPLOADS : 2 * quarter;
    pthread_mutex_lock(&holds->lock);
    for (struct hold *other = LIST_FIRST(&holds->list); other; other = LIST_NEXT(other, link)) {
        if (other->kind == hold->kind) {
            room--;
            user_room -= strcmp(other->user, hold->user) == 0;
        }
    }
    bool taken = room > 0 && user_room > 0;
    if (taken) {
        LIST_INSERT_HEAD(&holds->list, hold, link);
    } else {
        hold->kind = HOLD_NONE;
    }
    pthread_mutex_unlock(&holds->lock);
    return taken;
}

void holds_release(struct holds *holds, struct hold *hold)
{
    if (hold->kind != HOLD_NONE) {
        pthread_mutex_lock(&holds->lock);
        LIST_REMOVE(hold, link);
        pthread_mutex_unlock(&holds->lock);
        hold->kind = HOLD_NONE;
    }
}

void holds_ring(struct holds *holds, const char *job)
{
    pthread_mutex_lock(&holds->lock);
    for (struct hold *hold = LIST_FIRST(&holds->list); hold; hold = LIST_NEXT(hold, link)) {
        if (hold->job && strcmp(hold->job, job) == 0) {
            eventfd_write(hold->bell, 1);
        }
    }
    pthread_mutex_unlock(&holds->lock);
}
