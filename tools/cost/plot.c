/* The predicted speed-up as an SVG picture, with both axes logarithmic. */
#include "output.h"

#include <math.h>

enum { LEFT = 70, TOP = 50, DOUBLING_WIDTH = 50, DOUBLING_HEIGHT = 36, DOUBLINGS = 10 };
enum { RIGHT = LEFT + DOUBLINGS * DOUBLING_WIDTH, BOTTOM = TOP + DOUBLINGS * DOUBLING_HEIGHT };

_Static_assert(1U << DOUBLINGS == MOST_PROCESSORS, "the axes end at the most processors");

static const char ideal_pen[] = "stroke='#999' stroke-dasharray='2 4'";
static const char model_pen[] = "stroke='#0072b2' stroke-width='2.5'";
static const char serial_pen[] = "stroke='#d55e00' stroke-width='2.5' stroke-dasharray='8 5'";

static void draw_line(FILE *out, int x1, int y1, int x2, int y2, const char *pen)
{
    fprintf(out, "<path d='M%d %dL%d %d' %s/>\n", x1, y1, x2, y2, pen);
}

static void draw_axes(FILE *out)
{
    for (int k = 0; k <= DOUBLINGS; k++) {
        int x = LEFT + k * DOUBLING_WIDTH, y = BOTTOM - k * DOUBLING_HEIGHT;
        draw_line(out, x, TOP, x, BOTTOM, "stroke='#e4e4e4'");
        draw_line(out, LEFT, y, RIGHT, y, "stroke='#e4e4e4'");
        fprintf(out, "<text x='%d' y='%d' text-anchor='middle'>%d</text>\n", x, BOTTOM + 20,
                1 << k);
        fprintf(out, "<text x='%d' y='%d' text-anchor='end'>%d</text>\n", LEFT - 8, y + 4, 1 << k);
    }
    fprintf(out, "<text x='%d' y='%d' text-anchor='middle'>processors</text>\n", (LEFT + RIGHT) / 2,
            BOTTOM + 44);
    fprintf(out,
            "<text transform='translate(20 %d) rotate(-90)' text-anchor='middle'>speed-up</text>\n",
            (TOP + BOTTOM) / 2);
}

static void draw_curve(FILE *out, const struct tally *tally, enum count span, const char *pen)
{
    fprintf(out, "<polyline fill='none' %s points='", pen);
    for (unsigned processors = 1; processors <= MOST_PROCESSORS; processors += 1 + processors / 8)
        fprintf(out, "%.1f,%.1f ", LEFT + log2(processors) * DOUBLING_WIDTH,
                BOTTOM - log2(speedup(tally, span, processors)) * DOUBLING_HEIGHT);
    fprintf(out, "%d,%.1f'/>\n", RIGHT,
            BOTTOM - log2(speedup(tally, span, MOST_PROCESSORS)) * DOUBLING_HEIGHT);
}

static void draw_key(FILE *out, int row, const char *pen, const char *meaning)
{
    int y = TOP + 18 + 20 * row;
    draw_line(out, LEFT + 12, y, LEFT + 46, y, pen);
    fprintf(out, "<text x='%d' y='%d'>%s</text>\n", LEFT + 54, y + 4, meaning);
}

void draw_speedup(FILE *out, const struct summary *summary)
{
    fprintf(
        out,
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d'"
        " font-family='sans-serif' font-size='13'>\n"
        "<rect width='100%%' height='100%%' fill='white'/>\n"
        "<text x='%d' y='30' font-size='16'>Speed-up under a greedy scheduler, at least</text>\n",
        RIGHT + 30, BOTTOM + 60, LEFT);
    draw_axes(out);
    draw_line(out, LEFT, BOTTOM, RIGHT, TOP, ideal_pen);
    draw_curve(out, &summary->total, SPAN, model_pen);
    draw_curve(out, &summary->total, SERIAL_SPAN, serial_pen);
    draw_key(out, 0, ideal_pen, "ideal");
    draw_key(out, 1, model_pen, "the model");
    draw_key(out, 2, serial_pen, "with copies on one thread");
    fputs("</svg>\n", out);
}
