#include "read/kernel/snapshot.h"

#include <string.h>

#include "base/integer.h"
#include "base/words.h"
#include "read/kernel/free_lists.h"
#include "read/kernel/page_stream.h"
#include "read/recognise.h"
#include "snapshot/page_tally.h"

const char *const bf_snapshot_formats[] = {"buddyinfo", "pagetypeinfo", "prometheus",
                                           "drm",       "seastar",      "dmesg",
                                           "table",     "kpageflags",   NULL};

/* For those formats, in their order, as far as they are text. */
static bool (*const text_readers[])(bf_lists_reader *) = {
    bf_lists_read_proc,  bf_lists_read_proc, bf_lists_read_metrics, bf_lists_read_drm,
    bf_lists_read_spans, bf_lists_read_log,  bf_lists_read_table};

/* Linux's defaults with pages of 4K. */
enum { USUAL_ORDERS = 11, USUAL_PAGEBLOCK_ORDER = 9 };

static bool add_run(void *tally, bf_page_run run, bf_error *error)
{
    (void)error;
    bf_page_tally_add(tally, run);
    return true;
}

static bool tally_pages(bf_page_summary *summary, const char *path, unsigned orders,
                        unsigned pageblock_order, bf_error *error)
{
    bf_page_tally tally;
    const bool ok = bf_page_tally_init(&tally, summary, orders, pageblock_order, error) &&
                    bf_page_stream_read(path, add_run, &tally, error);
    if (ok) {
        bf_page_tally_finish(&tally);
    }
    bf_page_tally_clear(&tally);
    return ok;
}

static bool load_page_flags(bf_lists_reader *reader, const char *path, bf_pool *pool)
{
    const bf_snapshot_options *options = reader->options;
    const uint64_t page = bf_lists_page_size(reader);
    const unsigned orders = options->orders != 0 ? options->orders : USUAL_ORDERS;
    unsigned pageblock_order = (unsigned)bf_min(USUAL_PAGEBLOCK_ORDER, orders - 1);
    if (options->pageblock_size != 0) {
        pageblock_order = (unsigned)__builtin_ctzll(bf_max(options->pageblock_size / page, 1));
        if (page << pageblock_order != options->pageblock_size) {
            return BF_REJECT(reader->error, "`pageblock` must be a page times a power of two");
        }
    }
    reader->format = "kpageflags";
    reader->place = (bf_place){.source = strcmp(path, "-") == 0 ? "<stdin>" : path};
    bf_page_summary *summary = BF_POOL_NEW(pool, bf_page_summary, 1);
    if (summary == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    reader->current = (bf_snapshot){.orders = orders,
                                    .orders_assumed = true,
                                    .has_pageblock_order = true,
                                    .pageblock_order = pageblock_order,
                                    .pageblock_assumed = options->pageblock_size == 0,
                                    .is_linux = true,
                                    .pages = summary};
    bf_zone *zone;
    if (!tally_pages(summary, path, orders, pageblock_order, reader->error) ||
        !bf_lists_add_zone(&zone, reader, 0, NULL)) {
        return false;
    }
    memcpy(zone->free_blocks, summary->free_blocks, sizeof summary->free_blocks);
    return bf_lists_finish(reader);
}

static bool read_lists(bf_lists_reader *reader)
{
    const size_t before = reader->series->count;
    reader->place = reader->input.place;
    reader->has_zoneinfo = false;
    if (!text_readers[bf_word_index(reader->format, bf_snapshot_formats)](reader)) {
        return false;
    }
    if (bf_stream_was_cut(reader->input.stream)) {
        return BF_LISTS_REJECT(reader, "the compressed data is cut off");
    }
    const bool is_log = strcmp(reader->format, "dmesg") == 0 && reader->series->count > before;
    if (reader->input.had_gap && !is_log) {
        return BF_REJECT(reader->error, "%s: it has zero bytes, so it is not text, or is damaged",
                         reader->place.source);
    }
    if (reader->series->count > before || reader->has_zoneinfo) {
        return true;
    }
    return BF_REJECT(
        reader->error,
        "%s: it has no free lists. Give buddyinfo, pagetypeinfo, kpageflags, a kernel "
        "log with whole lines such as \"Normal: 12*4kB ... = 72kB\", or a table headed "
        "order,count or size,count",
        reader->input.place.source);
}

/* A file of another kind may hold free lists too, so it is refused only once it has shown none. */
static bool read_text(bf_lists_reader *reader)
{
    const char *given = reader->options->input_format;
    const bf_recognition found = bf_recognise_input(&reader->input);
    if (found.kind == BF_FILE_NO_MEMORY) {
        return BF_NO_MEMORY(reader->error);
    }
    reader->format = given != NULL ? given : found.lists_format;
    if (read_lists(reader)) {
        return true;
    }
    const bool is_json = found.kind == BF_FILE_JSON;
    const bool has_requests =
        found.kind != BF_FILE_SNAPSHOT && found.claims >= BF_CLAIMS_TO_BE_SURE;
    if (given != NULL || reader->error->status != BFRAG_BAD_INPUT || !(is_json || has_requests)) {
        return false;
    }
    const char *source = reader->input.place.source;
    if (is_json) {
        return BF_REJECT(reader->error,
                         "%s: this is JSON, and has no free lists; give the text of "
                         "buddyinfo, pagetypeinfo or a kernel log",
                         source);
    }
    return BF_REJECT(
        reader->error, "%s: this is a %s (%s), and has no free lists; buddyfrag workload reads it",
        source, found.kind == BF_FILE_TRACE ? "trace" : "histogram", found.format->name);
}

static bool load(bf_lists_reader *reader, const char *path, bf_pool *pool)
{
    const bf_file_kind kind = bf_recognise_binary(path, reader->options->input_format);
    if (kind == BF_FILE_PAGE_FLAGS) {
        return load_page_flags(reader, path, pool);
    }
    if (kind != BF_FILE_UNSEEN) {
        return BF_NO_MEMORY(reader->error);
    }
    const bool ok = bf_input_open_log(&reader->input, path, reader->error) && read_text(reader);
    bf_input_close(&reader->input);
    return ok;
}

bool bf_snapshots_load(bf_snapshot_series *series, char *const *paths, size_t count,
                       const bf_snapshot_options *options, const bf_job *job, bf_pool *pool,
                       bf_error *error)
{
    bf_lists_reader reader = {.options = options, .job = job, .series = series, .error = error};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = load(&reader, paths[i], pool);
    }
    if (ok && (reader.zoneinfo.mark_count > 0 || series->count == 0)) {
        ok = BF_REJECT_AT(error, ((bf_place){reader.zoneinfo.source, reader.zoneinfo.line, 0}),
                          "zoneinfo has marks, but no free lists; give buddyinfo or pagetypeinfo "
                          "beside each copy of it");
    }
    bf_pool_clear(&reader.pool);
    bf_pool_clear(&reader.zoneinfo_pool);
    return ok;
}
