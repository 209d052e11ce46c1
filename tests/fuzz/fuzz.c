/*
 * One libFuzzer program for every reader. $FUZZ_TARGET is "case", "observed", "any" (a workload,
 * told by content), "snapshot" (likewise), "kpageflags", or a value of --input-format. ./dev fuzz
 * builds and runs it.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "read/case/reader.h"
#include "read/formats.h"
#include "read/kernel/snapshot.h"
#include "write/row.h"
#include "write/snapshot.h"
#include "write/workload.h"

enum { MAX_ROWS = 4, MAX_SIZES = 48 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_table(const char *path)
{
    bf_table table;
    bf_error error;
    const bool ok = bf_table_load(&table, path, &(bf_flags){0}, &error);
    for (uint64_t i = 0; ok && i < bf_min(table.rows, MAX_ROWS); i++) {
        bf_partial_case partial;
        bf_case subject = {0};
        if (bf_table_partial_case(&partial, &table, i) == NULL &&
            bf_case_from_partial_case(&subject, &partial, &error) &&
            subject.scheme.size_count <= MAX_SIZES) {
            bf_row_result result;
            bf_row_result_init(&result, &table, i,
                               (bf_extras){.estimate = subject.scheme.memory < 1 << 16},
                               &(bf_job){0});
            if (result.error.status != BFRAG_OK) {
                abort(); /* a case that was accepted must have bounds */
            }
            bf_row_free(bf_row_of_result(&result, i, true));
            bf_row_result_clear(&result);
        }
        bf_case_clear(&subject);
    }
    bf_table_clear(&table);
}

static void read_workload(const char *path, const char *format, size_t variation)
{
    const bf_source_options options = {.input_format = bf_source_format_named(format),
                                       .has_weighting = true,
                                       .weighting = (bf_weighting)(variation % 3),
                                       .skip_damaged = variation % 2 == 0,
                                       .has_max_request = variation % 5 == 0,
                                       .max_request = 100};
    if (options.input_format == NULL && strcmp(format, "any") != 0) {
        abort(); /* a mistyped target */
    }
    bf_pool pool = {0};
    bf_workload workload;
    bf_error error;
    if (bf_workload_load(&workload, path, &options, NULL, &pool, &error)) {
        const bf_component *component = &workload.requests->components[0];
        bf_profile profile;
        bf_buffer text = {0};
        bf_profile_init(&profile, component);
        bf_text_source(&text, &workload);
        bf_text_profile(&text, component, &profile);
        bf_buffer_clear(&text);
        if (workload.is_trace && workload.frees + workload.never_freed > workload.allocations) {
            abort();
        }
    }
    bf_pool_clear(&pool);
}

static bool keep_output(void *context, bf_error *error)
{
    (void)context;
    (void)error;
    return true;
}

static void read_snapshots(char *path, const char *format, size_t variation)
{
    static const bf_format formats[] = {BF_TEXT, BF_CSV, BF_MARKDOWN, BF_LATEX};
    const bf_snapshot_options options = {.input_format = format,
                                         .page_size = variation % 7 == 0 ? 16 : 0,
                                         .orders = variation % 5 == 0 ? 4 : 0};
    bf_error error;
    const bf_snapshot_layout layout = {
        .format = formats[variation % 4],
        .question = {.order = variation % 3 == 0 ? (int)(variation % 13) : -1,
                     .size = variation % 3 == 1 ? variation * variation : 0,
                     .need = variation % 11},
        .digits = 2,
        .sorted = variation % 17 == 0,
        .flush = keep_output,
        .error = &error};
    bf_snapshot_series series = {0};
    bf_pool pool = {0};
    if (bf_snapshots_load(&series, &path, 1, &options, &(bf_job){0}, &pool, &error)) {
        bf_buffer text = {0};
        (void)bf_text_snapshots(&text, &series, &layout);
        (void)bf_table_snapshots(&text, &series, &layout);
        (void)bf_json_snapshots(&(bf_json_writer){.out = &text}, &series, &layout);
        bf_buffer_clear(&text);
    }
    bf_series_clear(&series);
    bf_pool_clear(&pool);
}

/* A case could otherwise name any file on the machine. */
static bool may_name_a_file(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i + 4 <= size; i++) {
        if (memcmp(data + i, "file", 4) == 0 || memcmp(data + i, "\\u00", 4) == 0 || data[i] == 0 ||
            data[i] == 0x8B) {
            return true;
        }
    }
    return size > 0 && data[0] == 0x28;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static FILE *file;
    file = file != NULL ? file : tmpfile();
    const char *target = getenv("FUZZ_TARGET");
    if (file == NULL || target == NULL || ftruncate(fileno(file), 0) != 0 ||
        pwrite(fileno(file), data, size, 0) != (ssize_t)size) {
        abort();
    }
    char path[32];
    (void)snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    if (strcmp(target, "observed") == 0) {
        bf_observed observed;
        bf_error error;
        (void)bf_observed_load(&observed, path, BF_UNIT_BY_CONTENT, &error);
    } else if (strcmp(target, "snapshot") == 0) {
        read_snapshots(path, NULL, size);
    } else if (strcmp(target, "kpageflags") == 0) {
        read_snapshots(path, target, size / 8);
    } else if (strcmp(target, "case") != 0) {
        read_workload(path, target, size);
    } else if (!may_name_a_file(data, size)) {
        read_table(path);
    }
    return 0;
}
