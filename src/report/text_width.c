#include "report/text_width.h"

/* Measured from DejaVu Sans Book, from the space to the tilde: hundredths of an em, rounded up. */
static const unsigned char advances[] = {
    32, 41, 46, 84, 64, 96, 78, 28, 40,  40, 50, 84, 32, 37, 32, 34, 64, 64, 64, 64, 64, 64, 64, 64,
    64, 64, 34, 34, 84, 84, 84, 54, 100, 69, 69, 70, 78, 64, 58, 78, 76, 30, 30, 66, 56, 87, 75, 79,
    61, 79, 70, 64, 62, 74, 69, 99, 69,  62, 69, 40, 34, 40, 84, 50, 50, 62, 64, 55, 64, 62, 36, 64,
    64, 28, 28, 58, 28, 98, 64, 62, 64,  64, 42, 53, 40, 64, 60, 82, 60, 60, 53, 64, 34, 64, 84};

/* Any other character. Chinese takes 100, and wide Greek or Cyrillic letters up to 110. */
enum { OTHER_ADVANCE = 110 };

#define ELLIPSIS "…"

/* A character of UTF-8 is counted at its first byte. */
static double byte_width(unsigned char byte)
{
    if ((byte & 0xC0) == 0x80) {
        return 0;
    }
    const int advance = byte >= ' ' && byte <= '~' ? advances[byte - ' '] : OTHER_ADVANCE;
    return advance * BF_FONT_SIZE / 100.0;
}

double bf_drawn_width(const char *text)
{
    double width = 0;
    for (; *text != '\0'; text++) {
        width += byte_width((unsigned char)*text);
    }
    return width;
}

void bf_fit_text(bf_buffer *text, double room)
{
    if (bf_drawn_width(bf_buffer_text(text)) <= room) {
        return;
    }
    double width = bf_drawn_width(ELLIPSIS);
    size_t kept = 0;
    for (; kept < text->length; kept++) {
        width += byte_width((unsigned char)text->data[kept]);
        if (width > room) {
            break;
        }
    }
    text->length = kept;
    bf_puts(text, ELLIPSIS);
}
