/* A replay through page allocators, as text and as JSON. */
#ifndef BFRAG_WRITE_PAGE_SET_H
#define BFRAG_WRITE_PAGE_SET_H

#include "replay/page_set.h"
#include "write/json.h"

void bf_text_page_set(bf_buffer *out, const bf_page_set *set);
void bf_json_page_set(bf_json_writer *writer, const bf_page_set *set);

#endif
