#include "read/kernel/snapshot.h"

#include "base/integer.h"
#include "read/kernel/free_lists.h"
#include "read/kernel/kpageflags.h"
#include "read/kernel/page_stream.h"
#include "read/scan.h"

const char *const bf_snapshot_formats[] = {"buddyinfo", "pagetypeinfo", "dmesg",
                                           "table",     "kpageflags",   NULL};

/* Linux's defaults with pages of 4K. */
enum { USUAL_ORDERS = 11, USUAL_PAGEBLOCK_ORDER = 9, USUAL_PAGE = 4096 };

static bool is_page_flags(const char *path, const bf_snapshot_options *options)
{
    if (options->input_format != NULL) {
        return strcmp(options->input_format, "kpageflags") == 0;
    }
    return strcmp(path, "/proc/kpageflags") == 0 || bf_is_page_flags_file(path);
}

static bool load_page_flags(bf_lists_reader *reader, const char *path)
{
    const bf_snapshot_options *options = reader->options;
    const uint64_t page = options->page_size != 0 ? options->page_size : USUAL_PAGE;
    const unsigned orders = options->orders != 0 ? options->orders : USUAL_ORDERS;
    unsigned pageblock_order = (unsigned)bf_min(USUAL_PAGEBLOCK_ORDER, orders - 1);
    if (options->pageblock_size != 0) {
        pageblock_order = (unsigned)__builtin_ctzll(bf_max(options->pageblock_size / page, 1));
        if (page << pageblock_order != options->pageblock_size) {
            return BF_REJECT(reader->error, "`pageblock` must be a page times a power of two");
        }
    }
    reader->format = "kpageflags";
    reader->input.place.source = strcmp(path, "-") == 0 ? "<stdin>" : path;
    if (!bf_kpageflags_read(&reader->current, path, orders, pageblock_order, reader->pool,
                            reader->error)) {
        return false;
    }
    reader->current.orders_assumed = true;
    reader->current.pageblock_assumed = options->pageblock_size == 0;
    return bf_lists_finish(reader);
}

static bool has_table_header(const char *preview)
{
    char start[1024];
    size_t length = 0;
    for (; preview[length] != '\0' && length + 1 < sizeof start; length++) {
        start[length] = (char)(preview[length] | ' '); /* in lower case */
    }
    start[length] = '\0';
    return strstr(start, "order") != NULL || strstr(start, "size") != NULL ||
           strstr(start, "bytes") != NULL;
}

/* A log may say nothing of memory for megabytes, so a long file of no other kind is read as one. */
static const char *format_of(const bf_input *input)
{
    const char *preview = bf_input_preview(input);
    if (bf_log_find_cell(preview) != NULL || strstr(preview, "page allocation failure") != NULL) {
        return "dmesg";
    }
    if (strstr(preview, ", zone ") != NULL || strstr(preview, ",\tzone") != NULL) {
        return strstr(preview, ", type") != NULL ? "pagetypeinfo" : "buddyinfo";
    }
    const bool stamped = *preview == '[' || *preview == '<' || strstr(preview, "kernel:") != NULL ||
                         strstr(preview, "Linux version") != NULL;
    return stamped || (!input->ended && !has_table_header(preview)) ? "dmesg" : "table";
}

static bool read_text(bf_lists_reader *reader)
{
    const char *given = reader->options->input_format;
    const size_t before = reader->series->count;
    reader->format = given != NULL ? given : format_of(&reader->input);
    bool (*read)(bf_lists_reader *) = bf_lists_read_proc;
    if (strcmp(reader->format, "dmesg") == 0) {
        read = bf_lists_read_log;
    } else if (strcmp(reader->format, "table") == 0) {
        read = bf_lists_read_table;
    }
    if (!read(reader)) {
        return false;
    }
    if (bf_stream_was_cut(reader->input.stream)) {
        return BF_LISTS_REJECT(reader, "the compressed data is cut off");
    }
    if (reader->series->count > before) {
        return true;
    }
    return BF_REJECT(
        reader->error,
        "%s: it has no free lists. Give buddyinfo, pagetypeinfo, kpageflags, a kernel "
        "log with whole lines such as \"Normal: 12*4kB ... = 72kB\", or a table headed "
        "order,count or size,count",
        reader->input.place.source);
}

bool bf_snapshot_load(bf_snapshot_series *series, const char *path,
                      const bf_snapshot_options *options, const bf_job *job, bf_pool *pool,
                      bf_error *error)
{
    bf_lists_reader reader = {
        .options = options, .job = job, .series = series, .pool = pool, .error = error};
    if (is_page_flags(path, options)) {
        return load_page_flags(&reader, path);
    }
    const bool ok = bf_input_open(&reader.input, path, error) && read_text(&reader);
    bf_input_close(&reader.input);
    return ok;
}
