#include "read/plain_text.h"

#include <string.h>

const char *bf_plain_line(char plain[BF_PLAIN_BYTES], const char *line)
{
    size_t length = 0;
    while (*line != '\0' && *line != '\n' && length < BF_PLAIN_BYTES - 1) {
        if (line[0] == '\033' && line[1] == '[') {
            line += 2 + strspn(line + 2, "0123456789;");
            line += *line == 'm' || *line == 'K';
        } else if (line[0] == '\xC2' && line[1] == '\xA0') {
            plain[length++] = ' ';
            line += 2;
        } else {
            plain[length++] = *line++;
        }
    }
    while (length > 0 && (plain[length - 1] == ' ' || plain[length - 1] == '\t')) {
        length--;
    }
    plain[length] = '\0';
    return plain;
}
