/* A builder writes a case file and reads it back, so that one set of checks guards both ways in. */
#include <inttypes.h>
#include <stdlib.h>

#include "api/call.h"
#include "write/json.h"

/* Each buffer holds JSON items, with a comma before every one. */
struct bfrag_builder {
    bf_buffer family;
    bf_buffer splits;
    bf_buffer bins;
};

bfrag_builder *bfrag_builder_new(bfrag_error *error)
{
    bf_call call;
    bfrag_builder *builder = bf_call_begin_new(&call, sizeof *builder);
    (void)bf_call_end(&call, builder != NULL, error);
    return builder;
}

void bfrag_builder_free(bfrag_builder *builder)
{
    if (builder != NULL) {
        bf_buffer_clear(&builder->family);
        bf_buffer_clear(&builder->splits);
        bf_buffer_clear(&builder->bins);
        free(builder);
    }
}

static bf_json_writer next_item(bf_buffer *items)
{
    bf_puts(items, ",");
    return (bf_json_writer){.out = items};
}

static void put_unless_zero(bf_json_writer *writer, const char *key, uint64_t count)
{
    if (count != 0) {
        bf_json_count(writer, key, count);
    }
}

void bfrag_builder_set_family(bfrag_builder *builder, const char *name, uint64_t min_block,
                              uint64_t max_block)
{
    bf_buffer_rewind(&builder->family);
    bf_json_writer writer = next_item(&builder->family);
    bf_json_open(&writer, NULL, "{ ");
    bf_json_text(&writer, "family", name);
    put_unless_zero(&writer, "min_block", min_block);
    put_unless_zero(&writer, "max_block", max_block);
    bf_json_close(&writer, "}");
}

void bfrag_builder_add_split(bfrag_builder *builder, uint64_t size, const uint64_t *parts,
                             size_t count, uint64_t repeat)
{
    bf_json_writer writer = next_item(&builder->splits);
    bf_json_open(&writer, NULL, "{ ");
    bf_json_count(&writer, "size", size);
    bf_json_counts(&writer, "into", parts, count);
    put_unless_zero(&writer, "repeat", repeat);
    bf_json_close(&writer, "}");
}

void bfrag_builder_add_requests(bfrag_builder *builder, uint64_t min, uint64_t max, uint64_t weight)
{
    bf_json_writer writer = next_item(&builder->bins);
    bf_json_counts(&writer, NULL, (const uint64_t[]){min, max, weight}, 3);
}

static bool write_case(bf_buffer *text, const bfrag_builder *builder, uint64_t memory,
                       uint64_t header, bf_error *error)
{
    if (builder->family.failed || builder->splits.failed || builder->bins.failed) {
        return BF_NO_MEMORY(error);
    }
    if ((builder->family.length > 0) == (builder->splits.length > 0)) {
        return BF_REJECT(error, "a case needs one scheme; set a family or add splits, not both");
    }
    if (builder->bins.length == 0) {
        return BF_REJECT(error, "a case needs requests; add some");
    }
    const bool family = builder->family.length > 0;
    bf_printf(text, "{\"scheme\": %s%s%s, ", family ? "" : "{\"splits\": [",
              (family ? builder->family.data : builder->splits.data) + 1, family ? "" : "]}");
    bf_printf(text, "\"memory\": %" PRIu64 ", \"header\": %" PRIu64 ", ", memory, header);
    bf_printf(text, "\"requests\": {\"kind\": \"bins\", \"bins\": [%s]}}", builder->bins.data + 1);
    return !text->failed || BF_NO_MEMORY(error);
}

bfrag_case *bfrag_builder_build(const bfrag_builder *builder, uint64_t memory, uint64_t header,
                                bfrag_error *error)
{
    bf_buffer text = {0};
    bf_error cause = {0};
    bfrag_case *subject = NULL;
    if (write_case(&text, builder, memory, header, &cause)) {
        subject = bf_call_parse_case(text.data, text.length, "", error);
    } else {
        (void)bf_call_fail(&cause, error);
    }
    bf_buffer_clear(&text);
    return subject;
}
