#include "read/format.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/words.h"

void bf_reading_set_format(bf_reading *reading, const bf_source_format *format)
{
    reading->format = format;
    reading->workload->format = format->name;
    reading->workload->is_trace = format->is_trace;
}

bool bf_reading_tell_pages(const bf_reading *reading, bf_page_event event)
{
    const bf_page_listener *listener = reading->options->pages;
    return listener == NULL || listener->hear(listener->context, event, reading->error);
}

bool bf_reading_tell_log(const bf_reading *reading, bf_log_event event)
{
    event.line = reading->input->place.line;
    return reading->log == NULL ||
           reading->log->hear(reading->log->context, &event, reading->error);
}

bool bf_reading_allocate_at(bf_reading *reading, uint64_t address, uint64_t words, bool resizes)
{
    if (!bf_trace_allocate(&reading->trace, address, words, resizes, reading->error)) {
        return false;
    }
    const bf_log_event event = {
        .action = BF_LOG_ALLOCATE, .address = address, .words = words, .resizes = resizes};
    return reading->log == NULL || bf_reading_tell_log(reading, event);
}

bool bf_reading_free_at(bf_reading *reading, uint64_t address)
{
    if (!bf_trace_free(&reading->trace, address, reading->error)) {
        return false;
    }
    return bf_reading_log(reading, BF_LOG_FREE, address, 0);
}

void bf_reading_refuse_log(bf_reading *reading, const char *reason)
{
    if (reading->log != NULL) {
        (void)BF_REJECT_AT(&reading->no_log, reading->input->place, "%s", reason);
        reading->log = NULL;
    }
}

bool bf_reading_put(const bf_reading *reading, bf_hash *table, uint64_t key, uint64_t value)
{
    bf_hash_entry *entry = bf_hash_find(table, key);
    if (entry == NULL) {
        return BF_NO_MEMORY(reading->error);
    }
    bf_hash_set(table, entry, key, value);
    return true;
}

bool bf_reading_take(uint64_t *value, const bf_reading *reading, bf_hash *table, uint64_t key)
{
    bf_hash_entry *entry = bf_hash_find(table, key);
    if (entry == NULL) {
        return BF_NO_MEMORY(reading->error);
    }
    *value = entry->value;
    if (*value != BF_ABSENT) {
        bf_hash_remove(table, entry);
    }
    return true;
}

bool bf_reading_damaged(const bf_reading *reading, const char *line, const char *example)
{
    return BF_REJECT(reading->error, "\"%.60s\" is not a line of %s, such as \"%s\"", line,
                     reading->workload->format, example);
}

void bf_reading_warn(const bf_reading *reading, const char *format, ...)
{
    bf_error warning;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    bf_make_printable(warning.message);
    BF_NOTE(reading, "%s", warning.message);
    const bf_job *job = reading->options->job;
    if (job != NULL && job->warn != NULL) {
        job->warn(job, warning.message);
    }
}

bool bf_reading_forgive(bf_reading *reading, bf_place place, bool is_cut)
{
    bf_error *error = reading->error;
    if (error->status != BFRAG_BAD_INPUT) {
        return false;
    }
    if (is_cut) {
        return true;
    }
    const bf_error cause = *error;
    if (!reading->options->skip_damaged) {
        return BF_REJECT_AT(error, place, "%.800s. Mend the line, or pass `skip_damaged`",
                            cause.message);
    }
    if (reading->skipped++ == 0) {
        reading->first_skipped = cause;
        bf_error_locate(&reading->first_skipped, place);
    }
    return true;
}

bool bf_reading_add(bf_reading *reading, uint64_t min, uint64_t max, const mpq_t weight)
{
    bf_component *component = reading->component;
    if (min > max || max > BF_MAX_SIZE) {
        return BF_REJECT(reading->error, "the sizes must rise, and be at most 2^62");
    }
    /* Rising sizes cannot repeat, and most files are sorted. */
    const bool rises = component->bin_count == 0 || min > component->max;
    if (mpq_sgn(weight) == 0 || (rises && reading->bin_of_size.count == 0)) {
        return bf_component_add_bin(component, min, max, weight, reading->error);
    }
    for (size_t i = reading->bin_of_size.count; i < component->bin_count; i++) {
        if (!bf_reading_put(reading, &reading->bin_of_size, component->bins[i].min, i)) {
            return false;
        }
    }
    const bf_hash_entry *entry = bf_hash_find(&reading->bin_of_size, min);
    if (entry == NULL) {
        return BF_NO_MEMORY(reading->error);
    }
    if (entry->value == BF_ABSENT) {
        return bf_component_add_bin(component, min, max, weight, reading->error);
    }
    bf_bin *bin = &component->bins[entry->value];
    if (bin->max != max) {
        return BF_REJECT(reading->error, "this bin overlaps an earlier one");
    }
    if (!bf_component_admit(component, weight, reading->error)) {
        return false;
    }
    mpq_add(bin->weight, bin->weight, weight);
    return true;
}

bool bf_reading_add_count(bf_reading *reading, uint64_t min, uint64_t max, uint64_t count)
{
    mpq_t weight;
    mpq_init(weight);
    mpq_set_ui(weight, count, 1);
    const bool ok = bf_reading_add(reading, min, max, weight);
    mpq_clear(weight);
    return ok;
}

void bf_histogram_begin(bf_histogram_list *list, bf_reading *reading, const char *name,
                        size_t length)
{
    const char *wanted = reading->options->histogram != NULL ? reading->options->histogram : "1";
    char number[24];
    char label[48];
    (void)snprintf(number, sizeof number, "%" PRIu64, ++list->count);
    (void)snprintf(label, sizeof label, "%.*s", (int)bf_min(length, sizeof label - 1), name);
    bf_make_printable(label);
    list->reading = !list->found && (strcmp(wanted, number) == 0 || strcmp(wanted, label) == 0 ||
                                     (*label == '@' && strcmp(wanted, label + 1) == 0));
    if (list->reading) {
        list->found = true;
        (void)snprintf(reading->workload->choice, sizeof reading->workload->choice,
                       "histogram %s%s%s", number, *label != '\0' ? ", " : "", label);
    }
}

bool bf_histogram_finish(const bf_histogram_list *list, bf_reading *reading)
{
    if (list->count > 1 && reading->options->histogram == NULL) {
        BF_NOTE(reading,
                "The file has %" PRIu64
                " histograms. This is the first; `histogram` picks another.",
                list->count);
    }
    return list->found || list->count == 0 ||
           BF_REJECT(reading->error,
                     "%s: it has no histogram \"%.40s\"; pick one from 1 to %" PRIu64,
                     reading->input->place.source, reading->options->histogram, list->count);
}
