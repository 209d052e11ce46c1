/* cJSON would round sizes past 2^53, and cannot write a table's rows as they finish. */
#include "write/json.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/option_names.h"
#include "base/words.h"
#include "write/numbers.h"
#include "write/text.h"

static void quote(bf_buffer *out, const char *text, size_t length)
{
    bf_puts(out, "\"");
    const char *plain = text;
    for (const char *end = text + length; text < end;) {
        const size_t bytes = bf_utf8_length(text);
        if (bytes > 0 && (unsigned char)*text >= 0x20 && *text != '"' && *text != '\\') {
            text += bytes;
            continue;
        }
        bf_buffer_append(out, plain, (size_t)(text - plain));
        if (*text == '"' || *text == '\\') {
            bf_printf(out, "\\%c", *text);
        } else {
            bf_printf(out, "\\u%04x", bytes == 0 ? 0xFFFDU : (unsigned)*text);
        }
        plain = ++text;
    }
    bf_buffer_append(out, plain, (size_t)(text - plain));
    bf_puts(out, "\"");
}

static void new_line(const bf_json_writer *writer)
{
    bf_puts(writer->out, "\n");
    bf_buffer_repeat(writer->out, ' ', 2 * (size_t)writer->depth);
}

static void begin_value(bf_json_writer *writer, const char *key)
{
    const bool one_line = writer->one_line_depth != 0;
    if (writer->filled) {
        bf_puts(writer->out, one_line ? ", " : ",");
    }
    if (!one_line && writer->depth > 0) {
        new_line(writer);
    }
    if (key != NULL) {
        quote(writer->out, key, strlen(key));
        bf_puts(writer->out, ": ");
    }
    writer->filled = true;
}

void bf_json_open(bf_json_writer *writer, const char *key, const char *bracket)
{
    begin_value(writer, key);
    bf_buffer_append(writer->out, bracket, 1);
    writer->depth++;
    writer->filled = false;
    if (bracket[1] == ' ' && writer->one_line_depth == 0) {
        writer->one_line_depth = writer->depth;
    }
}

void bf_json_close(bf_json_writer *writer, const char *bracket)
{
    writer->depth--;
    if (writer->one_line_depth == 0 && writer->filled) {
        new_line(writer);
    }
    if (writer->one_line_depth > writer->depth) {
        writer->one_line_depth = 0;
    }
    bf_puts(writer->out, bracket);
    writer->filled = writer->depth > 0;
    if (writer->depth == 0) {
        bf_puts(writer->out, "\n");
    }
}

void bf_json_open_document(bf_json_writer *writer, const char *key)
{
    bf_json_open(writer, key, "{");
    bf_json_literal(writer, "format", "1");
}

void bf_json_literal(bf_json_writer *writer, const char *key, const char *literal)
{
    begin_value(writer, key);
    bf_puts(writer->out, literal);
}

void bf_json_text(bf_json_writer *writer, const char *key, const char *text)
{
    begin_value(writer, key);
    if (text == NULL) {
        bf_puts(writer->out, "null");
    } else {
        quote(writer->out, text, strlen(text));
    }
}

void bf_json_count(bf_json_writer *writer, const char *key, uint64_t count)
{
    begin_value(writer, key);
    bf_printf(writer->out, "%" PRIu64, count);
}

void bf_json_count_if(bf_json_writer *writer, const char *key, bool known, uint64_t count)
{
    if (known) {
        bf_json_count(writer, key, count);
    } else {
        bf_json_text(writer, key, NULL);
    }
}

void bf_json_count_or_null(bf_json_writer *writer, const char *key, uint64_t count)
{
    bf_json_count_if(writer, key, count > 0, count);
}

void bf_json_counts(bf_json_writer *writer, const char *key, const uint64_t *counts, size_t length)
{
    bf_json_open(writer, key, "[ ");
    for (size_t i = 0; i < length; i++) {
        bf_json_count(writer, NULL, counts[i]);
    }
    bf_json_close(writer, "]");
}

void bf_json_flag(bf_json_writer *writer, const char *key, bool flag)
{
    bf_json_literal(writer, key, flag ? "true" : "false");
}

void bf_json_number(bf_json_writer *writer, const char *key, double number)
{
    bf_json_literal(writer, key, isfinite(number) ? bf_shortest(number).text : "null");
}

void bf_json_figure(bf_json_writer *writer, const char *key, const bf_figure *figure)
{
    if (figure == NULL) {
        bf_json_text(writer, key, NULL);
        return;
    }
    bf_json_open(writer, key, "{ ");
    bf_json_number(writer, "value", bf_nearest_double(figure->value));
    if (bf_figure_has_fraction(figure)) {
        bf_json_literal(writer, "exact", "\"");
        bf_put_fraction(writer->out, figure->value);
        bf_puts(writer->out, "\"");
    } else {
        bf_json_text(writer, "exact", NULL);
    }
    bf_json_close(writer, "}");
}

void bf_json_statistic(bf_json_writer *writer, const char *key, const bf_statistic *statistic)
{
    const double margin = bf_statistic_margin(statistic);
    bf_json_open(writer, key, "{ ");
    bf_json_number(writer, "mean", statistic->mean);
    bf_json_number(writer, "sd", bf_statistic_sd(statistic));
    bf_json_open(writer, "ci95", "[");
    bf_json_number(writer, NULL, statistic->mean - margin);
    bf_json_number(writer, NULL, statistic->mean + margin);
    bf_json_close(writer, "]");
    bf_json_close(writer, "}");
}

void bf_json_lines(bf_json_writer *writer, const char *key, const char *text)
{
    const size_t start = writer->out->length;
    bf_json_open(writer, key, "[");
    while (*text != '\0') {
        const size_t length = strcspn(text, "\n");
        begin_value(writer, NULL);
        quote(writer->out, text, length);
        text += length + (text[length] == '\n');
    }
    bf_spell_as_flags_from(writer->out, start);
    bf_json_close(writer, "]");
}

void bf_json_text_flush(bf_json_writer *writer, const char *key, bf_buffer *draft)
{
    bf_json_text(writer, key, bf_buffer_text(draft));
    bf_draft_clear(writer->out, draft);
}

void bf_json_lines_flush(bf_json_writer *writer, const char *key, bf_buffer *draft)
{
    bf_json_lines(writer, key, bf_buffer_text(draft));
    bf_draft_clear(writer->out, draft);
}
