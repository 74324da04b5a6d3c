#include "render/legend.h"

#include "render/emit.h"

/* Viridis (van der Walt and Smith, 2015; CC0): perceptually uniform, and readable in grey. */
static const uint32_t VIRIDIS[] = {
    0x440154, 0x48186a, 0x472d7b, 0x424086, 0x3b528b, 0x33638d, 0x2c728e, 0x26828e, 0x21918c,
    0x1fa088, 0x28ae80, 0x3fbc73, 0x5ec962, 0x84d44b, 0xaddc30, 0xd8e219, 0xfde725,
};

/* The scale never ends lower, so that an exact solution's round-off does not look like error. */
static const double LOWEST_HIGH = 1e-6;

enum {
    INTERVALS = sizeof VIRIDIS / sizeof *VIRIDIS - 1,
    BAR_WIDTH = 18,
    HEADING_HEIGHT = 44,
    LABEL_HEIGHT = 14,
};

struct legend legend_fit(const double *errors, index_t count)
{
    double low = INFINITY;
    double high = LOWEST_HIGH;
    for (index_t i = 0; i < count; i++) {
        if (isfinite(errors[i])) {
            low = fmin(low, errors[i]);
            high = fmax(high, errors[i]);
        }
    }
    return (struct legend){fmax(high / 1000, fmin(low, high / 10)), high};
}

static double fraction(struct legend legend, double error)
{
    return log(error / legend.low) / log(legend.high / legend.low);
}

int legend_level(struct legend legend, double error)
{
    return error > legend.low
               ? (int)fmin(LEGEND_LEVELS - 1, LEGEND_LEVELS * fraction(legend, error))
               : 0;
}

uint32_t legend_colour(int level, double brightness)
{
    double position = (level + 0.5) * INTERVALS / LEGEND_LEVELS;
    int interval = (int)position;
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double from = VIRIDIS[interval] >> shift & 255;
        double to = VIRIDIS[interval + 1] >> shift & 255;
        colour |= (uint32_t)lround(brightness * (from + (position - interval) * (to - from)))
                  << shift;
    }
    return colour;
}

static void write_tick(FILE *stream, double y, const char *prefix, double error)
{
    emit_format(stream,
                "<path d=\"M%d %.1fh4\" stroke=\"#444\"/>"
                "<text x=\"%d\" y=\"%.1f\">%s%.2g%%</text>\n",
                BAR_WIDTH, y, BAR_WIDTH + 8, y + 4, prefix, 100 * error);
}

void legend_write(FILE *stream, struct legend legend, int left, int top, int height)
{
    double bar = height - HEADING_HEIGHT;
    emit_format(stream,
                "<g id=\"legend\" transform=\"translate(%d %d)\">\n"
                "<text y=\"-32\" font-weight=\"bold\">Error per element</text>\n"
                "<text y=\"-17\" fill=\"#555\">squares sum to ε²</text>\n",
                left, top + HEADING_HEIGHT);
    /* Each band lies over the longer one before it, which leaves no seams. */
    for (int level = 0; level < LEGEND_LEVELS; level++) {
        emit_format(stream, "<rect width=\"%d\" height=\"%.1f\" fill=\"#%06x\"/>\n", BAR_WIDTH,
                    bar * (LEGEND_LEVELS - level) / LEGEND_LEVELS, legend_colour(level, 1));
    }
    write_tick(stream, 0, "", legend.high);
    write_tick(stream, bar, "≤ ", legend.low);
    static const int MANTISSAS[] = {1, 2, 5};
    for (int decade = (int)floor(log10(legend.low)); decade < log10(legend.high); decade++) {
        for (int i = 0; i < 3; i++) {
            double error = MANTISSAS[i] * pow(10, decade);
            double y = bar * (1 - fraction(legend, error));
            if (y > LABEL_HEIGHT && y < bar - LABEL_HEIGHT) {
                write_tick(stream, y, "", error);
            }
        }
    }
    emit_text(stream, "</g>\n");
}
