#include "write/escape.h"

#include <string.h>

#include "base/words.h"
#include "write/text.h"

/* The next character, with '?' for a control character or a malformed byte. */
static uint32_t next_character(const char **text, char bytes[5])
{
    const size_t length = bf_utf8_length(*text);
    memset(bytes, 0, 5);
    memcpy(bytes, *text, length);
    *text += length > 0 ? length : 1;
    uint32_t code = (unsigned char)bytes[0] & (length > 1 ? 0x7FU >> length : 0x7FU);
    for (size_t i = 1; i < length; i++) {
        code = code << 6 | ((unsigned char)bytes[i] & 0x3FU);
    }
    if (code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF) {
        memcpy(bytes, "?", 2);
        return '?';
    }
    return code;
}

void bf_put_markup(bf_buffer *out, const char *text)
{
    while (*text != '\0') {
        char bytes[5];
        const uint32_t code = next_character(&text, bytes);
        const char *special = code < 0x80 ? strchr("<>&\"'", (int)code) : NULL;
        static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
        bf_puts(out, special == NULL ? bytes : entities[strcspn("<>&\"'", bytes)]);
    }
}

void bf_put_markdown(bf_buffer *out, const char *text)
{
    while (*text != '\0') {
        char bytes[5];
        const uint32_t code = next_character(&text, bytes);
        if (code == '<' || code == '>' || code == '&') {
            bf_put_markup(out, bytes);
        } else {
            bf_puts(out, code < 0x80 && strchr("\\`*_[]|$~!", (int)code) != NULL ? "\\" : "");
            bf_puts(out, bytes);
        }
    }
}

static const char *latex_spelling(uint32_t code)
{
    static const struct {
        uint32_t code;
        const char *spelling;
    } spellings[] = {{'#', "\\#"},
                     {'$', "\\$"},
                     {'%', "\\%"},
                     {'&', "\\&"},
                     {'_', "\\_"},
                     {'{', "\\{"},
                     {'}', "\\}"},
                     {'[', "{[}"},
                     {']', "{]}"},
                     {'*', "{*}"},
                     {'\\', "\\textbackslash{}"},
                     {'~', "\\textasciitilde{}"},
                     {'^', "\\textasciicircum{}"},
                     {'<', "\\textless{}"},
                     {'>', "\\textgreater{}"},
                     {'|', "\\textbar{}"},
                     {'"', "\\texttt{\\char34}"},
                     {'`', "\\textasciigrave{}"},
                     {'\'', "\\textquotesingle{}"},
                     {0xB1, "$\\pm$"},
                     {0x2192, "$\\to$"}};
    for (size_t i = 0; i < BF_COUNT(spellings); i++) {
        if (spellings[i].code == code) {
            return spellings[i].spelling;
        }
    }
    return NULL;
}

void bf_put_latex(bf_buffer *out, const char *text)
{
    while (*text != '\0') {
        char bytes[5];
        const uint32_t code = next_character(&text, bytes);
        const bool latin =
            code >= 0xC0 && code <= 0xFF && (code | 0x20) != 0xF0 && (code | 0x20) != 0xFE;
        if (latex_spelling(code) != NULL) {
            bf_puts(out, latex_spelling(code));
        } else if (code < 0x80 || latin || strstr("µ°·–—…‘’“”čČšŠžŽłŁœŒřŘćĆńŃśŚ", bytes) != NULL) {
            bf_puts(out, bytes);
            bf_puts(out, code == '-' && *text == '-' ? "{}" : "");
        } else {
            bf_printf(out, "{[}U+%04X{]}", (unsigned)code);
        }
    }
}

void bf_put_csv(bf_buffer *out, const char *text)
{
    const char lead = text[strspn(text, " ")];
    const bool guarded = lead != '\0' && strchr("=+-@\t\r\n'", lead) != NULL;
    const bool quoted = guarded || text[strcspn(text, ",;\"\t\r\n")] != '\0';
    bf_puts(out, guarded ? "\"'" : quoted ? "\"" : "");
    for (; *text != '\0'; text++) {
        bf_buffer_append(out, text, 1);
        bf_puts(out, *text == '"' ? "\"" : "");
    }
    bf_puts(out, quoted ? "\"" : "");
}

void bf_put_lines(bf_buffer *out, const char *text, const char *before,
                  void (*escape)(bf_buffer *, const char *), const char *after)
{
    bf_buffer line = {0};
    while (*text != '\0') {
        const size_t length = strcspn(text, "\n");
        bf_buffer_rewind(&line);
        bf_buffer_append(&line, text, length);
        bf_puts(out, before);
        escape(out, bf_buffer_text(&line));
        bf_puts(out, after);
        text += length + (text[length] == '\n');
    }
    bf_draft_clear(out, &line);
}
