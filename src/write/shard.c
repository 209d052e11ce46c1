#include "write/shard.h"

#include <inttypes.h>
#include <stdio.h>

#include "write/json.h"

static void end_line(bf_buffer *out, uint32_t *checksum, size_t start)
{
    if (!out->failed) {
        *checksum = bf_shard_checksum(*checksum, out->data + start, out->length - start);
    }
    bf_puts(out, "\n");
}

static void put_layout(bf_json_writer *writer, const bf_layout *layout)
{
    bf_json_open(writer, "layout", "{");
    bf_json_text(writer, "style", bf_format_names[layout->format]);
    bf_json_flag(writer, "exact", layout->exact);
    bf_json_flag(writer, "standalone", layout->standalone);
    bf_json_flag(writer, "estimated", layout->estimated);
    bf_json_flag(writer, "simulated", layout->simulated);
    bf_json_flag(writer, "observed", layout->observed);
    bf_json_flag(writer, "arenas", layout->arenas);
    bf_json_flag(writer, "warns", layout->warns);
    bf_json_flag(writer, "reserves", layout->reserves);
    bf_json_flag(writer, "chosen", layout->chosen);
    bf_json_flag(writer, "descending", layout->descending);
    bf_json_count(writer, "digits", layout->digits);
    bf_json_text(writer, "sort", layout->sort == BF_UNSORTED ? NULL : bf_columns[layout->sort].key);
    bf_json_open(writer, "columns", "[");
    for (size_t p = 0; p < layout->column_count; p++) {
        bf_json_text(writer, NULL, bf_columns[layout->columns[p]].key);
    }
    bf_json_close(writer, "]");
    bf_json_open(writer, "widths", "{");
    for (int c = 0; c < BF_LABEL_COLUMNS; c++) {
        bf_json_count(writer, bf_columns[c].key, layout->widths[c]);
    }
    bf_json_close(writer, "}");
    bf_json_text(writer, "caption", bf_buffer_text(&layout->caption));
    bf_json_close(writer, "}");
}

void bf_shard_put_head(bf_buffer *out, uint32_t *checksum, const bf_shard *shard,
                       const bf_layout *layout)
{
    const size_t start = out->length;
    char fingerprint[17];
    (void)snprintf(fingerprint, sizeof fingerprint, "%016" PRIx64, shard->fingerprint);
    bf_json_writer writer = {.out = out, .depth = 1, .one_line_depth = 1};
    bf_json_open_document(&writer, NULL);
    bf_json_open(&writer, "shard", "{");
    bf_json_count(&writer, "number", shard->number);
    bf_json_count(&writer, "count", shard->count);
    bf_json_count(&writer, "table_rows", shard->rows);
    bf_json_text(&writer, "table", fingerprint);
    put_layout(&writer, layout);
    bf_json_close(&writer, "}");
    bf_json_open(&writer, "rows", "[");
    end_line(out, checksum, start);
}

void bf_shard_put_row(bf_buffer *out, uint32_t *checksum, const bf_shard *shard, const bf_row *row)
{
    const size_t start = out->length;
    bf_buffer_append(out, bf_buffer_text(&row->json), row->json.length);
    bf_puts(out, row->index + 1 < bf_shard_end(shard, shard->number) ? "," : "");
    end_line(out, checksum, start);
}
