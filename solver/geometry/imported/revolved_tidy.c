/* Takes the rounding of the nodes out of a fitted surface. */
#include "geometry/imported/revolved.h"

enum {
    MAX_KNOWN = 200 /* of the latest surfaces, so that many holes cost no more than a few */
};

struct trial {
    const struct revolved_sample *samples;
    index_t count;
    double limit; /* on the sum of the squared misses, in slacks */
};

static double cost_of(const struct surface *surface, const struct trial *trial)
{
    double cost = 0;
    for (index_t i = 0; i < trial->count && cost <= trial->limit; i++) {
        const struct revolved_sample *sample = &trial->samples[i];
        double miss =
            vec_distance(surface_project(surface, sample->at).position, sample->at) / sample->slack;
        cost += miss * miss;
    }
    return cost;
}

static bool adopt(struct surface *surface, struct surface other, const struct trial *trial)
{
    bool fits = cost_of(&other, trial) <= trial->limit;
    *surface = fits ? other : *surface;
    return fits;
}

static struct surface squared_up(struct surface surface)
{
    for (int i = 0; i < 3; i++) {
        if (fabs(surface.axis.c[i]) > 0.9) {
            surface.axis = vec_scale(copysign(1, surface.axis.c[i]), vec_axis(i));
        }
    }
    return surface;
}

static double to_decimals(double value, double scale)
{
    return round(value * scale) / scale;
}

static struct surface rounded(struct surface surface, double scale)
{
    for (int i = 0; i < 3; i++) {
        if (surface.kind != SURFACE_CONE || surface.axis.c[i] == 0) {
            surface.point.c[i] = to_decimals(surface.point.c[i], scale);
        }
    }
    /* A cone's radius is that at an arbitrary height. */
    surface.radius = surface.slope[1] == 0 ? to_decimals(surface.radius, scale) : surface.radius;
    surface.ring_radius = to_decimals(surface.ring_radius, scale);
    return surface;
}

struct surface revolved_tidy(struct surface surface, const struct surface *known,
                             index_t known_count, const struct revolved_sample *samples,
                             index_t count)
{
    struct trial trial = {samples, count, INFINITY};
    /* The true surface misses by more than the best one, which has fitted some of the rounding. */
    trial.limit = 2 * cost_of(&surface, &trial) + 1;
    for (index_t i = known_count - 1; i >= 0 && i >= known_count - MAX_KNOWN; i--) {
        struct surface other = known[i];
        other.side = surface.side;
        if (other.kind == surface.kind && adopt(&surface, other, &trial)) {
            return surface;
        }
    }
    double slack = 0;
    double height = 0;
    for (index_t i = 0; i < count; i++) {
        slack = fmax(slack, samples[i].slack);
        height += vec_dot(vec_sub(samples[i].at, surface.point), surface.axis) / count;
    }
    if (surface.kind == SURFACE_CONE) {
        /* So that the axis is turned about its best known point. */
        surface.point = vec_step(surface.point, height, surface.axis);
        surface.radius -= height * surface.slope[1] / surface.slope[0];
    }
    adopt(&surface, squared_up(surface), &trial);
    for (int spare = 3; spare >= 1; spare--) {
        if (adopt(&surface, rounded(surface, pow(10, -ceil(log10(slack)) - spare)), &trial)) {
            break;
        }
    }
    return surface;
}
