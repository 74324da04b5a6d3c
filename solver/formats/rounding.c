#include "formats/rounding.h"

enum {
    MOST_DIGITS = 12, /* a mesher's own arithmetic is no better */
    MOST_DECIMALS = 22,
    SINGLE_DIGITS = 7,
    /* Numbers shorter than this were typed, not rounded; they count as printf's default. */
    FEWEST_DIGITS = 4,
    TYPED_DIGITS = 6,
};

/* Of the largest coordinate: what turning a mesh, or a CAD kernel's tolerance, leaves in any. */
#define ARITHMETIC_NOISE 1e-11

static bool is_whole(double size, double decimals)
{
    double scaled = size * pow(10, decimals);
    return fabs(scaled - round(scaled)) <= 1e-15 * scaled;
}

void rounding_note(struct rounding_tally *tally, vec written, vec placed)
{
    bool moved = vec_distance(written, placed) > 0;
    for (int i = 0; i < 3; i++) {
        double size = fabs(written.c[i]);
        if (size < 1e-30 || size > 1e30) {
            continue;
        }
        while (tally->digits < MOST_DIGITS &&
               !is_whole(size, tally->digits - 1 - floor(log10(size)))) {
            tally->digits++;
        }
        while (tally->decimals < MOST_DECIMALS && !is_whole(size, tally->decimals)) {
            tally->decimals++;
        }
        /* Single precision is written with nine digits. */
        tally->is_double |= fabs(size - (double)(float)size) > 6e-9 * size;
        tally->largest = fmax(tally->largest, fmax(size, fabs(placed.c[i])));
        tally->largest_moved = fmax(tally->largest_moved, moved ? size : 0);
    }
}

static double half_unit(int digits, double size)
{
    return size > 0 ? 0.5 * pow(10, floor(log10(size)) + 1 - digits) : 0;
}

struct rounding rounding_judge(const struct rounding_tally *tally)
{
    struct rounding rounding = {tally->digits, 0.5 * pow(10, -tally->decimals)};
    if (tally->digits < FEWEST_DIGITS) {
        rounding = (struct rounding){TYPED_DIGITS, 0};
    } else if (!tally->is_double && tally->digits > SINGLE_DIGITS) {
        rounding.digits = SINGLE_DIGITS;
    }
    rounding.least = fmax(rounding.least, ARITHMETIC_NOISE * tally->largest);
    rounding.least =
        fmax(rounding.least, M_SQRT2 * half_unit(rounding.digits, tally->largest_moved));
    return rounding;
}

double rounding_along(struct rounding rounding, vec node, vec direction)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        double error = fmax(rounding.least, half_unit(rounding.digits, fabs(node.c[i])));
        sum += fabs(direction.c[i]) * error;
    }
    return sum;
}
