#include "read/formats.h"

#include <string.h>

#include "read/fields.h"

/*
 * One row a format, each defined in its reader's file. The first to recognise a file gets it, so a
 * format with a plain signature goes above one that is told by its shape, such as events.
 */
#define FORMATS(ROW)                                                                               \
    ROW(bf_kmem_format)                                                                            \
    ROW(bf_valgrind_format)                                                                        \
    ROW(bf_heaptrack_format)                                                                       \
    ROW(bf_mtrace_format)                                                                          \
    ROW(bf_bcc_format)                                                                             \
    ROW(bf_bpftrace_format)                                                                        \
    ROW(bf_memcached_format)                                                                       \
    ROW(bf_rep_format)                                                                             \
    ROW(bf_minimalloc_format)                                                                      \
    ROW(bf_ltrace_format)                                                                          \
    ROW(bf_slabinfo_format)                                                                        \
    ROW(bf_jemalloc_format)                                                                        \
    ROW(bf_memusage_format)                                                                        \
    ROW(bf_events_format)                                                                          \
    ROW(bf_csv_format)                                                                             \
    ROW(bf_uniq_format)                                                                            \
    ROW(bf_list_format)                                                                            \
    ROW(bf_fleetbench_format)

#define DECLARE(format) extern const bf_source_format format;
#define POINT_TO(format) &(format),

FORMATS(DECLARE)

const bf_source_format *const bf_source_formats[] = {FORMATS(POINT_TO) NULL};
const bf_source_format *const bf_fallback_format = &bf_csv_format;

const bf_source_format *bf_source_format_named(const char *name)
{
    for (size_t i = 0; bf_source_formats[i] != NULL; i++) {
        if (strcmp(bf_source_formats[i]->name, name) == 0) {
            return bf_source_formats[i];
        }
    }
    return NULL;
}

bool bf_read_source_format(const bf_source_format **format, const bf_json *value, bf_error *error)
{
    if (value == NULL) {
        return true;
    }
    const char *names[BF_COUNT(bf_source_formats)] = {0};
    for (size_t i = 0; bf_source_formats[i] != NULL; i++) {
        names[i] = bf_source_formats[i]->name;
    }
    int index = 0;
    if (!bf_read_word(&index, value, names, "format", error)) {
        return false;
    }
    *format = bf_source_formats[index];
    return true;
}
