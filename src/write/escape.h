/* Users' text, made to stay text in each format. */
#ifndef BFRAG_WRITE_ESCAPE_H
#define BFRAG_WRITE_ESCAPE_H

#include "base/buffer.h"

/* For HTML and SVG, in text or in a quoted attribute. */
void bf_put_markup(bf_buffer *out, const char *text);
void bf_put_markdown(bf_buffer *out, const char *text);

/* Characters that plain pdflatex lacks are spelled as code points. */
void bf_put_latex(bf_buffer *out, const char *text);

/* One cell. It gets a leading ' if a spreadsheet would take it for a formula, or it has one. */
void bf_put_csv(bf_buffer *out, const char *text);

/* Each line of the text, escaped, between `before` and `after`. */
void bf_put_lines(bf_buffer *out, const char *text, const char *before,
                  void (*escape)(bf_buffer *, const char *), const char *after);

#endif
