#include "read/case/shard.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "read/fields.h"

typedef struct {
    bf_input input;
    bf_buffer line;
    uint32_t checksum;
    bf_error *error;
} shard_reader;

/* Follows keys with dots between them. NULL if one is absent, or the value is null. */
static const bf_json *find(const bf_json *value, const char *path)
{
    while (value != NULL && *path != '\0') {
        const size_t length = strcspn(path, ".");
        value = value->first;
        while (value != NULL &&
               (value->key == NULL || strncmp(value->key->text, path, length) != 0 ||
                value->key->text[length] != '\0')) {
            value = value->next;
        }
        path += length + (path[length] == '.');
    }
    return value != NULL && value->type == BF_JSON_LITERAL && *value->text == 'n' ? NULL : value;
}

static const char *text_at(const bf_json *value, const char *path)
{
    value = find(value, path);
    return value != NULL ? value->text : "";
}

static uint64_t count_at(const bf_json *value, const char *path)
{
    return strtoull(text_at(value, path), NULL, 10);
}

static bool read_layout(bf_layout *layout, const bf_json *object, bf_error *error)
{
    bf_buffer columns = {0};
    const bf_json *list = find(object, "columns");
    for (const bf_json *key = list != NULL ? list->first : NULL; key != NULL; key = key->next) {
        bf_printf(&columns, "%s%s", columns.length > 0 ? "," : "", key->text);
    }
    if (columns.failed) {
        bf_buffer_clear(&columns);
        return BF_NO_MEMORY(error);
    }
    int format = BF_TEXT;
    layout->estimated = *text_at(object, "estimated") == 't';
    layout->simulated = *text_at(object, "simulated") == 't';
    layout->arenas = *text_at(object, "arenas") == 't';
    layout->reserves = *text_at(object, "reserves") == 't';
    layout->warns = *text_at(object, "warns") == 't';
    layout->sort = BF_UNSORTED;
    bool ok = bf_read_word(&format, find(object, "style"), bf_format_names, "style", error);
    if (ok) {
        ok = bf_layout_choose_columns(layout, bf_buffer_text(&columns), error);
    }
    if (ok && find(object, "sort") != NULL) {
        ok = bf_layout_choose_order(layout, text_at(object, "sort"), error);
    }
    bf_buffer_clear(&columns);
    layout->format = (bf_format)format;
    layout->exact = *text_at(object, "exact") == 't';
    layout->standalone = *text_at(object, "standalone") == 't';
    layout->observed = *text_at(object, "observed") == 't';
    layout->chosen = *text_at(object, "chosen") == 't';
    layout->descending = *text_at(object, "descending") == 't';
    layout->digits = (unsigned)bf_min(count_at(object, "digits"), BF_MAX_DECIMALS);
    for (int c = 0; c < BF_LABEL_COLUMNS; c++) {
        layout->widths[c] =
            bf_min(count_at(find(object, "widths"), bf_columns[c].key), BF_MAX_LINE_BYTES);
    }
    bf_puts(&layout->caption, text_at(object, "caption"));
    return ok && (!layout->caption.failed || BF_NO_MEMORY(error));
}

/* Only the last line may lack its end, and that one is checked whole. */
static bool next_line(shard_reader *r, bool last)
{
    bf_buffer_rewind(&r->line);
    if (!bf_input_long_line(&r->input, &r->line, BF_MAX_DOCUMENT_BYTES, r->error)) {
        return false;
    }
    if (!last) {
        r->checksum = bf_shard_checksum(r->checksum, bf_buffer_text(&r->line), r->line.length);
    }
    return (r->line.length > 0 && (last || !r->input.cut)) ||
           BF_REJECT(r->error, "%s is cut off", r->input.place.source);
}

static bool read_head(shard_reader *r, bf_shard *shard, bf_layout *layout)
{
    const char *source = r->input.place.source;
    const bf_json *head;
    if (!next_line(r, false)) {
        return false;
    }
    bf_puts(&r->line, "]}");
    const bool parsed = bf_json_parse(&head, bf_buffer_text(&r->line), r->line.length, source,
                                      &r->input.pool, r->error);
    if (r->line.failed || (!parsed && r->error->status == BFRAG_NO_MEMORY)) {
        return BF_NO_MEMORY(r->error);
    }
    if (!parsed || find(head, "shard") == NULL) {
        return BF_REJECT(r->error, "%s is no shard; make shards with table `shard` I/N", source);
    }
    const bf_shard found = {count_at(head, "shard.number"), count_at(head, "shard.count"),
                            count_at(head, "shard.table_rows"),
                            strtoull(text_at(head, "shard.table"), NULL, 16)};
    if (!bf_check_format(head, r->error)) {
        return false;
    }
    if (found.number < 1 || found.number > found.count || found.count > BF_MAX_SHARDS ||
        found.rows < 1 || found.rows > BF_MAX_ROWS) {
        return BF_REJECT(r->error, "%s is damaged", source);
    }
    *shard = found;
    if (layout == NULL) {
        return true;
    }
    return read_layout(layout, find(head, "shard.layout"), r->error);
}

static bool is_fraction(const char *text)
{
    const char *slash = text + strspn(text, "0123456789");
    const char *end =
        *slash == '/' && slash[1] > '0' ? slash + 1 + strspn(slash + 1, "0123456789") : slash;
    return slash > text && *end == '\0' && end[-1] != '/';
}

static void fill_row(bf_row *row, const bf_json *document)
{
    for (int c = 0; c < BF_COLUMN_COUNT; c++) {
        const bf_json *value = find(document, bf_columns[c].path);
        if (value == NULL) {
            continue;
        }
        if (bf_columns[c].kind == BF_WORDS_CELL) {
            bf_row_set_text(row, c, value->text);
        } else if (bf_columns[c].kind == BF_COUNT_CELL) {
            const uint64_t rest = c == BF_COLUMN_MEMORY ? count_at(document, "unusable") +
                                                              count_at(document, "metadata_words")
                                                        : 0;
            bf_row_set_count(row, c, count_at(value, "") + rest);
        } else {
            const double number =
                strtod(text_at(value, value->type == BF_JSON_OBJECT ? "value" : ""), NULL);
            row->numbers[c] = isfinite(number) ? number : NAN;
            bf_row_set_text(row, c,
                            is_fraction(text_at(value, "exact")) ? text_at(value, "exact") : "");
        }
    }
    if (find(document, "error") != NULL) {
        row->status = count_at(document, "status") == 2 ? BFRAG_BAD_INPUT : BFRAG_FAILED;
    }
}

static bool give_row(shard_reader *r, uint64_t index, bf_row_taker take, void *context)
{
    const size_t length = r->line.length - (r->line.data[r->line.length - 1] == ',');
    bf_pool pool = {0};
    const bf_json *document;
    bf_row *row = NULL;
    bool ok =
        bf_json_parse(&document, r->line.data, length, r->input.place.source, &pool, r->error);
    if (ok) {
        row = bf_row_new(index);
        ok = row != NULL || BF_NO_MEMORY(r->error);
    }
    if (ok) {
        fill_row(row, document);
        bf_buffer_append(&row->json, r->line.data, length);
        ok = (!row->json.failed && !row->texts.failed) || BF_NO_MEMORY(r->error);
    }
    bf_pool_clear(&pool);
    if (!ok) {
        bf_row_free(row);
        return false;
    }
    return take(context, row, r->error);
}

static bool read_end(shard_reader *r)
{
    if (!next_line(r, true)) {
        return false;
    }
    bf_buffer expected = {0};
    bf_shard_put_end(&expected, r->checksum);
    bool ok = !expected.failed || BF_NO_MEMORY(r->error);
    if (ok) {
        const bool begins = strncmp(r->line.data, expected.data, r->line.length) == 0;
        const bool whole = begins && r->line.length + 1 == expected.length;
        const char *rest = bf_input_preview(&r->input);
        ok = (whole && rest[strspn(rest, " \n")] == '\0') ||
             BF_REJECT(r->error, "%s is %s", r->input.place.source,
                       begins && !whole ? "cut off" : "damaged");
    }
    bf_buffer_clear(&expected);
    return ok;
}

static bool read_rows(shard_reader *r, const bf_shard *shard, bf_row_taker take, void *context)
{
    const uint64_t end = bf_shard_end(shard, shard->number);
    for (uint64_t row = bf_shard_end(shard, shard->number - 1); row < end; row++) {
        if (!next_line(r, false)) {
            return false;
        }
        if (take != NULL && !give_row(r, row, take, context)) {
            return false;
        }
    }
    return read_end(r);
}

bool bf_shard_read(bf_shard *shard, bf_layout *layout, const char *path, bf_row_taker take,
                   void *context, bf_error *error)
{
    *shard = (bf_shard){0};
    shard_reader r = {.error = error};
    bool ok = bf_input_open(&r.input, path, error);
    if (ok) {
        ok = read_head(&r, shard, layout);
    }
    if (ok) {
        ok = read_rows(&r, shard, take, context);
    }
    bf_buffer_clear(&r.line);
    bf_input_close(&r.input);
    return ok;
}
