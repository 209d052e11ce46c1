#include "report/svg.h"

#include <math.h>
#include <stdio.h>

#include "write/escape.h"
#include "write/numbers.h"

enum {
    MAX_TICKS = 7, /* labels of five characters then fit along a plot */
    TICK_GAP = 8,  /* two spaces, so that neighbouring numbers do not read as one */
    KEY_GAP = 16   /* well over the gap within a key, so that a label pairs with its own marker */
};

#define AT(coordinate) bf_fixed(coordinate, 2).text

double bf_place_on(const bf_scale *scale, double value)
{
    const double share = scale->logarithmic
                             ? log(value / scale->low) / log(scale->high / scale->low)
                             : (value - scale->low) / (scale->high - scale->low);
    return scale->from + share * (scale->to - scale->from);
}

static double tick_step(double range)
{
    const double least = range / (MAX_TICKS - 1);
    const double decade = pow(10, floor(log10(least)));
    const double leading = least / decade * (1 - 1e-9);
    return decade * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
}

double bf_round_up(double value)
{
    const double step = tick_step(value);
    return step * ceil(value / step * (1 - 1e-9));
}

bf_svg bf_svg_begin(bf_plot *plot, const char *title, double height)
{
    bf_buffer *out = &plot->svg;
    plot->title = title;
    bf_svg svg = {.out = out};
    (void)snprintf(svg.hatch, sizeof svg.hatch, "url(#%s-hatch)", plot->id);
    bf_printf(out,
              "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%.0f\" "
              "viewBox=\"0 0 %d %.0f\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" "
              "font-size=\"%d\">\n<title>",
              BF_PLOT_WIDTH, height, BF_PLOT_WIDTH, height, BF_FONT_SIZE);
    bf_put_markup(out, title);
    bf_printf(out,
              "</title>\n<defs><pattern id=\"%s-hatch\" width=\"4\" height=\"4\" "
              "patternUnits=\"userSpaceOnUse\" patternTransform=\"rotate(45)\">"
              "<rect width=\"4\" height=\"4\" fill=\"#fde8cf\"/>"
              "<rect width=\"1.3\" height=\"4\" fill=\"" BF_ORANGE "\"/></pattern></defs>\n",
              plot->id);
    bf_svg_rect(&svg, 0, 0, BF_PLOT_WIDTH, height, "#fff", "");
    return svg;
}

void bf_svg_end(const bf_svg *svg)
{
    bf_puts(svg->out, "</svg>\n");
}

void bf_svg_rect(const bf_svg *svg, double x, double y, double width, double height,
                 const char *fill, const char *style)
{
    bf_printf(svg->out, "<rect x=\"%s\" y=\"%s\" width=\"%s\" height=\"%s\" fill=\"%s\" %s/>\n",
              AT(x), AT(y), AT(fmax(width, 0)), AT(fmax(height, 0)), fill, style);
}

void bf_svg_line(const bf_svg *svg, double x1, double y1, double x2, double y2, const char *style)
{
    bf_svg_path(svg);
    bf_svg_point(svg, 'M', x1, y1);
    bf_svg_point(svg, 'L', x2, y2);
    bf_svg_path_end(svg, "none", style);
}

void bf_svg_dot(const bf_svg *svg, double x, double y)
{
    bf_printf(svg->out,
              "<circle cx=\"%s\" cy=\"%s\" r=\"3.5\" fill=\"" BF_INK
              "\" " BF_STROKE("#fff", 1) "/>\n",
              AT(x), AT(y));
}

void bf_svg_diamond(const bf_svg *svg, double x, double y)
{
    bf_printf(svg->out,
              "<path d=\"M%s %sl7 7l-7 7l-7 -7z\" fill=\"#fff\" " BF_STROKE(BF_INK, 1.3) "/>\n",
              AT(x), AT(y - 7));
}

void bf_svg_text(const bf_svg *svg, double x, double y, const char *anchor, const char *fill,
                 const char *text)
{
    bf_printf(svg->out, "<text x=\"%s\" y=\"%s\" text-anchor=\"%s\" fill=\"%s\">", AT(x), AT(y + 5),
              anchor, fill);
    bf_put_markup(svg->out, text);
    bf_puts(svg->out, "</text>\n");
}

void bf_svg_path(const bf_svg *svg)
{
    bf_puts(svg->out, "<path d=\"");
}

void bf_svg_point(const bf_svg *svg, char command, double x, double y)
{
    bf_printf(svg->out, "%c%s %s", command, AT(x), AT(y));
}

void bf_svg_path_end(const bf_svg *svg, const char *fill, const char *style)
{
    bf_printf(svg->out, "\" fill=\"%s\" %s/>\n", fill, style);
}

/* Sizes on a long axis are ticked at powers of two, so that they can be written as 64K. */
static size_t find_ticks(double *ticks, double *step, const bf_scale *scale)
{
    size_t count = 0;
    const double range = scale->high - scale->low;
    *step = tick_step(range);
    if (scale->logarithmic) {
        const int stride = (int)ceil(log2(scale->high / scale->low) / (MAX_TICKS - 1) - 1e-9);
        for (int k = (int)ceil(log2(scale->low) / stride) * stride;
             count < MAX_TICKS && ldexp(1, k) <= scale->high; k += stride) {
            ticks[count++] = ldexp(1, k);
        }
        return count;
    }
    if (scale->ticks == BF_TICK_SIZE) {
        *step = fmax(exp2(ceil(log2(range / (MAX_TICKS - 1)))), 1);
    }
    const double first = ceil(scale->low / *step - 1e-9);
    while (count < MAX_TICKS && (first + (double)count) * *step <= scale->high + *step * 1e-9) {
        ticks[count] = (first + (double)count) * *step;
        count++;
    }
    return count;
}

static bf_digits tick_label(const bf_scale *scale, double value, double step)
{
    if (scale->ticks == BF_TICK_SIZE) {
        return value < 4096 ? bf_plain((uint64_t)value) : bf_abbreviated((uint64_t)value);
    }
    const double factor = scale->ticks == BF_TICK_PERCENT ? 100 : 1;
    if (step * factor >= 1) {
        return bf_grouped((uint64_t)round(value * factor));
    }
    return bf_fixed(value * factor, (int)ceil(-log10(step * factor) - 1e-9));
}

void bf_svg_x_axis(const bf_svg *svg, const bf_scale *x, double y)
{
    double ticks[MAX_TICKS];
    double step;
    const size_t count = find_ticks(ticks, &step, x);
    bf_svg_line(svg, x->from, y, x->to, y, BF_STROKE(BF_INK, 1));
    double free_from = 0;
    for (size_t i = 0; i < count; i++) {
        const double at = bf_place_on(x, ticks[i]);
        bf_svg_line(svg, at, y, at, y + 4, BF_STROKE(BF_INK, 1));
        const bf_digits label = tick_label(x, ticks[i], step);
        const double half = bf_drawn_width(label.text) / 2;
        const double middle = fmin(fmax(at, half), BF_PLOT_WIDTH - half);
        if (middle - half >= free_from) {
            bf_svg_text(svg, middle, y + 14, "middle", BF_INK, label.text);
            free_from = middle + half + TICK_GAP;
        }
    }
    bf_svg_text(svg, (x->from + x->to) / 2, y + 34, "middle", BF_INK, x->title);
}

void bf_svg_y_axis(const bf_svg *svg, const bf_scale *y, const bf_scale *x)
{
    double ticks[MAX_TICKS];
    double step;
    const size_t count = find_ticks(ticks, &step, y);
    const size_t stride = count > 3 && y->from - y->to < 20 * (double)count ? 2 : 1;
    for (size_t i = 0; i < count; i += stride) {
        const double at = bf_place_on(y, ticks[i]);
        bf_svg_line(svg, x->from, at, x->to, at, BF_STROKE("#e2e5e8", 1));
        bf_svg_text(svg, x->from - 6, at, "end", BF_INK, tick_label(y, ticks[i], step).text);
    }
    bf_puts(svg->out, "<g transform=\"rotate(-90)\">");
    bf_svg_text(svg, -(y->from + y->to) / 2, 9, "middle", BF_INK, y->title);
    bf_puts(svg->out, "</g>\n");
}

static double key_label(const bf_svg *svg, double x, double y, const char *label)
{
    bf_svg_text(svg, x + 5, y, "start", BF_INK, label);
    return x + 5 + bf_drawn_width(label) + KEY_GAP;
}

double bf_svg_key_box(const bf_svg *svg, double x, double y, const char *fill, const char *label)
{
    bf_svg_rect(svg, x, y - 6, 14, 12, fill, BF_STROKE(BF_FAINT, 0.5));
    return key_label(svg, x + 14, y, label);
}

double bf_svg_key_line(const bf_svg *svg, double x, double y, const char *style, const char *label)
{
    bf_svg_line(svg, x, y, x + 24, y, style);
    return key_label(svg, x + 24, y, label);
}

double bf_svg_key_mark(const bf_svg *svg, double x, double y,
                       void (*mark)(const bf_svg *svg, double x, double y), const char *label)
{
    mark(svg, x + 7, y);
    return key_label(svg, x + 14, y, label);
}
