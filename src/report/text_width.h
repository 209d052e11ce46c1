/* How much room text needs in a plot, where the viewer chooses the font. */
#ifndef BFRAG_REPORT_TEXT_WIDTH_H
#define BFRAG_REPORT_TEXT_WIDTH_H

#include "base/buffer.h"

enum { BF_FONT_SIZE = 14 }; /* still legible when a plot shrinks to a column of a printed page */

/* Its width in DejaVu Sans, the widest of the fonts that usually stand in for Helvetica. */
double bf_drawn_width(const char *text);

/* Cuts the text short with an ellipsis, if it is wider than `room`. */
void bf_fit_text(bf_buffer *text, double room);

#endif
