/*
 * Plots as SVG, styled by attributes alone so that any viewer or converter draws them alike.
 * Marks differ by lightness, hatching or dashes as well as by colour.
 */
#ifndef BFRAG_REPORT_SVG_H
#define BFRAG_REPORT_SVG_H

#include "report/text_width.h"

#define BF_INK "#1a1a1a"
#define BF_FAINT "#5c6670"
#define BF_BLUE "#1f5f9f"
#define BF_PALE "#c3d9ee"
#define BF_ORANGE "#c55a00"

enum { BF_PLOT_WIDTH = 480 }; /* two fit side by side on the page */

typedef struct {
    char id[48];       /* unique on the page */
    const char *title; /* a constant, set when it is drawn */
    bf_buffer svg;
} bf_plot;

typedef struct {
    bf_buffer *out;
    char hatch[64]; /* the fill for waste */
} bf_svg;

typedef enum { BF_TICK_NUMBER, BF_TICK_PERCENT, BF_TICK_SIZE } bf_tick_style;

/* Maps low..high onto the page coordinates from..to. */
typedef struct {
    double low, high;
    double from, to;
    bool logarithmic;
    bf_tick_style ticks;
    const char *title;
} bf_scale;

double bf_place_on(const bf_scale *scale, double value);

/* A round number of at least `value`, at which ticks from 0 come out even. */
double bf_round_up(double value);

bf_svg bf_svg_begin(bf_plot *plot, const char *title, double height);
void bf_svg_end(const bf_svg *svg);

/* `style` is attributes. */
void bf_svg_rect(const bf_svg *svg, double x, double y, double width, double height,
                 const char *fill, const char *style);
void bf_svg_line(const bf_svg *svg, double x1, double y1, double x2, double y2, const char *style);
void bf_svg_dot(const bf_svg *svg, double x, double y);
void bf_svg_diamond(const bf_svg *svg, double x, double y);

/* `anchor` is start, middle or end. y is the middle of the letters. */
void bf_svg_text(const bf_svg *svg, double x, double y, const char *anchor, const char *fill,
                 const char *text);

/* A path is begun, given points by 'M' or 'L', and ended with its style. */
void bf_svg_path(const bf_svg *svg);
void bf_svg_point(const bf_svg *svg, char command, double x, double y);
void bf_svg_path_end(const bf_svg *svg, const char *fill, const char *style);

/* The x axis runs along y->from, and the y axis along x->from with grid lines. */
void bf_svg_x_axis(const bf_svg *svg, const bf_scale *x, double y);
void bf_svg_y_axis(const bf_svg *svg, const bf_scale *y, const bf_scale *x);

/* Legend entries. Each returns where the next one starts. */
double bf_svg_key_box(const bf_svg *svg, double x, double y, const char *fill, const char *label);
double bf_svg_key_line(const bf_svg *svg, double x, double y, const char *style, const char *label);
double bf_svg_key_mark(const bf_svg *svg, double x, double y,
                       void (*mark)(const bf_svg *svg, double x, double y), const char *label);

#define BF_STROKE(colour, width) "stroke=\"" colour "\" stroke-width=\"" #width "\""
#define BF_DASHED " stroke-dasharray=\"6 3\""
#define BF_DOTTED " stroke-dasharray=\"1.5 3\""

#endif
