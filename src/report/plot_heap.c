/* A heap's blocks, address against time. */
#include <math.h>

#include "report/plots.h"

enum { TOP = 34, BOTTOM = 334, SHADES = 4 };

static void draw_blocks(const bf_svg *svg, const bf_heap_picture *picture, const bf_scale *x,
                        const bf_scale *y)
{
    for (size_t i = 0; i < picture->block_count; i++) {
        const bf_pictured_block *block = &picture->blocks[i];
        const double left = bf_place_on(x, (double)block->first);
        const double width = bf_place_on(x, (double)block->end) - left;
        const double bottom = bf_place_on(y, (double)block->address);
        const double used = bottom - bf_place_on(y, (double)(block->address + block->requested));
        const double whole = bottom - bf_place_on(y, (double)(block->address + block->words));
        bf_svg_rect(svg, left, bottom - whole, width, whole, svg->hatch, "");
        bf_svg_rect(svg, left, bottom - used, width, used, BF_PALE, "");
        bf_svg_rect(svg, left, bottom - whole, width, whole, "none", BF_STROKE(BF_BLUE, 0.7));
    }
}

/* 0 only for a cell with no block, and SHADES only for one with no gap. */
static int shade_of(const bf_heap_picture *picture, size_t column, size_t row)
{
    const uint64_t words = picture->cells[column][row];
    const uint64_t start = bf_min(row * picture->row_words, picture->top);
    const uint64_t room = bf_min(picture->row_words, picture->top - start);
    if (words == 0 || words >= room) {
        return words == 0 ? 0 : SHADES;
    }
    return 1 + (int)((bf_uint128)words * (SHADES - 1) / room);
}

static const char *const shades[SHADES + 1] = {"#fff", BF_PALE, "#8db4d9", "#5589bd", BF_BLUE};

/* One path for each shade, with a rectangle for each run of cells along a row. */
static void draw_shade(const bf_svg *svg, const bf_heap_picture *picture, int shade,
                       const bf_scale *x, const bf_scale *y)
{
    const size_t columns =
        bf_round_to(picture->events, picture->column_events) / picture->column_events;
    bool begun = false;
    for (size_t row = 0; row < BF_PICTURE_ROWS; row++) {
        const double low = bf_place_on(y, (double)(row * picture->row_words));
        const double high = bf_place_on(y, fmin((double)((row + 1) * picture->row_words), y->high));
        for (size_t first = 0, end; first < columns; first = end + 1) {
            end = first;
            while (end < columns && shade_of(picture, end, row) == shade) {
                end++;
            }
            if (end > first) {
                const double left = bf_place_on(x, (double)(first * picture->column_events));
                const double right =
                    bf_place_on(x, fmin((double)(end * picture->column_events), x->high));
                if (!begun) {
                    bf_svg_path(svg);
                    begun = true;
                }
                bf_svg_point(svg, 'M', left, low);
                bf_svg_point(svg, 'L', right, low);
                bf_svg_point(svg, 'L', right, high);
                bf_svg_point(svg, 'L', left, high);
            }
        }
    }
    if (begun) {
        bf_svg_path_end(svg, shades[shade], "shape-rendering=\"crispEdges\"");
    }
}

void bf_plot_heap(bf_plot *plot, const bf_heap_picture *picture)
{
    const bool in_thousands = picture->events >= 10000; /* so that the labels stay short */
    const bf_scale x = {0,     (double)picture->events, BF_PLOT_LEFT, BF_PLOT_RIGHT,
                        false, BF_TICK_NUMBER,          "events"};
    bf_scale axis = x;
    axis.high /= in_thousands ? 1000 : 1;
    axis.title = in_thousands ? "thousands of events" : x.title;
    const bf_scale y = {0, (double)picture->top, BOTTOM, TOP, false, BF_TICK_SIZE, "address"};
    const bf_svg svg = bf_svg_begin(plot, "The heap: address against time", BOTTOM + 46);
    bf_svg_y_axis(&svg, &y, &x);
    double key;
    if (picture->blocks != NULL) {
        key = bf_svg_key_box(&svg, x.from, 12, BF_PALE, "requested");
        key = bf_svg_key_box(&svg, key, 12, svg.hatch, "wasted");
        draw_blocks(&svg, picture, &x, &y);
    } else {
        key = bf_svg_key_box(&svg, x.from, 12, shades[SHADES], "in blocks");
        key = bf_svg_key_box(&svg, key, 12, shades[1], "mostly free");
        for (int shade = 1; shade <= SHADES; shade++) {
            draw_shade(&svg, picture, shade, &x, &y);
        }
    }
    const double mark = bf_place_on(&x, (double)picture->marked + 0.5);
    bf_svg_line(&svg, mark, TOP - 6, mark, BOTTOM, BF_STROKE(BF_ORANGE, 1.8) BF_DASHED);
    (void)bf_svg_key_line(&svg, key, 12, BF_STROKE(BF_ORANGE, 1.8) BF_DASHED,
                          picture->has_failure ? "first failure" : "peak");
    bf_svg_x_axis(&svg, &axis, BOTTOM);
    bf_svg_end(&svg);
}
