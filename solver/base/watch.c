#include "base/watch.h"

#include "base/clock.h"

/* Smaller gains are not reported. */
static const double NEWS = 0.005;

bool watch_late(const struct watch *watch, double seconds)
{
    return watch && watch->deadline > 0 && clock_seconds() + seconds > watch->deadline;
}

bool watch_allows(const struct watch *watch, double seconds, struct error *error)
{
    return !watch_late(watch, seconds) ||
           error_fail(error, ERROR_TIMEOUT,
                      "solving on this mesh would pass the time limit; allow more time, or use a "
                      "coarser mesh");
}

void watch_stage(struct watch *watch, double to)
{
    if (watch) {
        watch_advance(watch, 1);
        watch->from = watch->to;
        watch->to = to;
    }
}

void watch_advance(struct watch *watch, double share)
{
    if (!watch || !watch->on_progress) {
        return;
    }
    double fraction = share < 1 ? watch->from + share * (watch->to - watch->from) : watch->to;
    if (fraction > watch->reported + (share < 1 ? NEWS : 0)) {
        watch->reported = fraction;
        watch->on_progress(watch->context, fraction);
    }
}
