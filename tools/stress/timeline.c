#include "timeline.h"

#include <stdlib.h>
#include <string.h>

#include "support.h"
#include "syntax.h"

enum { TEXT_STEP = 3, STEP = 28, ROW = 26, MARGIN = 16, GLYPH = 8, LABEL = 40, HEADING = 44 };

/* The distinct times in a history, in order. */
struct scale {
    uint32_t *times;
    uint32_t count;
};

static int by_time(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static struct scale scale_of(const struct history *history)
{
    size_t count = 2 * (size_t)history->count;
    struct scale scale = {allocate(count, sizeof(uint32_t)), 0};
    for (size_t k = 0; k < count; k++)
        scale.times[k] = k % 2 ? history->events[k / 2].end : history->events[k / 2].start;
    qsort(scale.times, count, sizeof(uint32_t), by_time);
    for (size_t k = 0; k < count; k++)
        if (k == 0 || scale.times[k] != scale.times[scale.count - 1])
            scale.times[scale.count++] = scale.times[k];
    return scale;
}

static uint32_t rank_of(struct scale scale, uint32_t time)
{
    const uint32_t *found = bsearch(&time, scale.times, scale.count, sizeof time, by_time);
    return (uint32_t)(found - scale.times);
}

void draw_text(FILE *out, const struct history *history)
{
    struct scale scale = scale_of(history);
    for (uint32_t at = 0; at < history->count; at++) {
        const struct event *event = &history->events[at];
        uint32_t left = rank_of(scale, event->start) * TEXT_STEP;
        uint32_t right = rank_of(scale, event->end) * TEXT_STEP;
        fprintf(out, "t%-2u ", event->thread);
        for (uint32_t column = 0; column < scale.count * TEXT_STEP; column++) {
            bool is_inside = column > left && column < right;
            fputc(column == left || column == right ? '|' : is_inside ? '=' : ' ', out);
        }
        print_call(out, history, event);
        fputc('\n', out);
    }
    free(scale.times);
}

/* The caller frees it. */
static char *call_text(const struct history *history, const struct event *event)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        give_up("out of memory");
    print_call(stream, history, event);
    if (fclose(stream) != 0)
        give_up("out of memory");
    return text;
}

static void draw_label(FILE *out, uint32_t x, uint32_t y, const char *text)
{
    fprintf(out, "<text x=\"%u\" y=\"%u\">", x, y);
    for (; *text; text++) {
        if (strchr("<>&", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(*text, out);
    }
    fputs("</text>\n", out);
}

static uint32_t x_of(uint32_t rank)
{
    return MARGIN + LABEL + rank * STEP;
}

static void draw_row(FILE *out, const struct history *history, struct scale scale, uint32_t at)
{
    static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73",
                                          "#cc79a7", "#e69f00", "#56b4e9"};
    const struct event *event = &history->events[at];
    uint32_t y = HEADING + at * ROW;
    uint32_t left = x_of(rank_of(scale, event->start)), right = x_of(rank_of(scale, event->end));
    fprintf(out, "<text x=\"%d\" y=\"%u\">t%u</text>\n", MARGIN, y + 17, event->thread);
    fprintf(out, "<rect x=\"%u\" y=\"%u\" width=\"%u\" height=\"14\" rx=\"3\" fill=\"%s\"/>\n",
            left - 2, y + 6, right - left + 4, colours[event->thread % COUNT_OF(colours)]);
    char *text = call_text(history, event);
    draw_label(out, x_of(scale.count), y + 17, text);
    free(text);
}

static size_t width_of(const struct history *history, struct scale scale, const char *title)
{
    size_t width = MARGIN + strlen(title) * GLYPH;
    for (uint32_t at = 0; at < history->count; at++) {
        char *text = call_text(history, &history->events[at]);
        size_t needed = x_of(scale.count) + strlen(text) * GLYPH;
        width = needed > width ? needed : width;
        free(text);
    }
    return width + MARGIN;
}

void draw_svg(FILE *out, const struct history *history, const char *title)
{
    struct scale scale = scale_of(history);
    uint32_t bottom = HEADING + history->count * ROW;
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%u\" "
            "font-family=\"monospace\" font-size=\"13\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
            width_of(history, scale, title), bottom + MARGIN);
    draw_label(out, MARGIN, MARGIN + 10, title);
    for (uint32_t rank = 0; rank < scale.count; rank++)
        fprintf(out, "<path d=\"M%u %dV%u\" stroke=\"#ddd\"/>\n", x_of(rank), HEADING, bottom);
    for (uint32_t at = 0; at < history->count; at++)
        draw_row(out, history, scale, at);
    fputs("</svg>\n", out);
    free(scale.times);
}
