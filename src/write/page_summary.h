/* The figures from a map of pages, as text and JSON. */
#ifndef BFRAG_WRITE_PAGE_SUMMARY_H
#define BFRAG_WRITE_PAGE_SUMMARY_H

#include "model/page_summary.h"
#include "write/json.h"

/* The most free blocks of this order that compaction could make, if pages with no flag stay. */
uint64_t bf_compactable(const bf_page_summary *summary, unsigned order);

/* Two sentences on the pinned pageblocks, with no line break. */
void bf_describe_pinned(bf_buffer *out, const bf_page_summary *summary);

/* Paragraphs and a table, after a blank line. */
void bf_write_page_summary(bf_buffer *out, const bf_page_summary *summary);

/* An object, as in schemas/page-summary.schema.json. */
void bf_json_page_summary(bf_json_writer *writer, const char *key, const bf_page_summary *summary);

#endif
