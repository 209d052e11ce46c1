#include "read/plain_text.h"

#include <string.h>

#include "base/error.h"

/* The length of the colour code at `text`, or 0. A pager or a syslog may have spelt out its ESC. */
static size_t colour_length(const char *text)
{
    static const char *const starts[] = {"\033[", "^[[", "#033["};
    for (size_t i = 0; i < BF_COUNT(starts); i++) {
        size_t length = strlen(starts[i]);
        if (strncmp(text, starts[i], length) == 0) {
            length += strspn(text + length, "0123456789;");
            return length + (text[length] == 'm' || text[length] == 'K');
        }
    }
    return 0;
}

void bf_plain_copy(char *plain, size_t bytes, const char *line)
{
    size_t length = 0;
    while (*line != '\0' && *line != '\n' && length < bytes - 1) {
        const bool may_be_code = *line == '\033' || *line == '^' || *line == '#';
        const size_t code = may_be_code ? colour_length(line) : 0;
        if (code > 0) {
            line += code;
        } else if (line[0] == '\xC2' && line[1] == '\xA0') {
            plain[length++] = ' ';
            line += 2;
        } else {
            plain[length++] = *line++;
        }
    }
    plain[length] = '\0';
}

const char *bf_plain_line(char plain[BF_PLAIN_BYTES], const char *line)
{
    bf_plain_copy(plain, BF_PLAIN_BYTES, line);
    size_t length = strlen(plain);
    while (length > 0 && (plain[length - 1] == ' ' || plain[length - 1] == '\t')) {
        length--;
    }
    plain[length] = '\0';
    return plain;
}
