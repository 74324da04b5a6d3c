#include "contact/polygon.h"

/* Sutherland and Hodgman (1974). */
struct polygon polygon_clip(const struct polygon *polygon, const double *values)
{
    struct polygon kept;
    kept.dim = polygon->dim;
    kept.count = 0;
    for (int i = 0; i < polygon->count && kept.count + 2 <= POLYGON_MAX; i++) {
        int next = (i + 1) % polygon->count;
        double start = values[i];
        double end = values[next];
        if (start >= 0) {
            kept.own[kept.count] = polygon->own[i];
            kept.other[kept.count++] = polygon->other[i];
        }
        if ((polygon->dim == 3 || next > 0) && ((start > 0 && end < 0) || (start < 0 && end > 0))) {
            bary mix = {{end / (end - start), start / (start - end)}};
            kept.own[kept.count] =
                bary_compose(1, mix, (bary[]){polygon->own[i], polygon->own[next]});
            kept.other[kept.count++] =
                bary_compose(1, mix, (bary[]){polygon->other[i], polygon->other[next]});
        }
    }
    return kept;
}

double simplex_share(int dim, const bary *corners)
{
    double s1 = corners[1].c[1] - corners[0].c[1];
    if (dim == 2) {
        return fabs(s1);
    }
    return fabs(s1 * (corners[2].c[2] - corners[0].c[2]) -
                (corners[2].c[1] - corners[0].c[1]) * (corners[1].c[2] - corners[0].c[2]));
}

double polygon_share(const struct polygon *polygon)
{
    double sum = 0;
    for (int fan = 0; fan + polygon->dim <= polygon->count; fan++) {
        bary corners[3] = {0};
        polygon_simplex(polygon, polygon->own, fan, corners);
        sum += simplex_share(polygon->dim, corners);
    }
    return sum;
}
