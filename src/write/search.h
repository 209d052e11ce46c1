/* The results of a search. */
#ifndef BFRAG_WRITE_SEARCH_H
#define BFRAG_WRITE_SEARCH_H

#include "search/search.h"
#include "write/json.h"

void bf_text_search(bf_buffer *out, const bf_search *search);
void bf_json_search(bf_json_writer *writer, const bf_search *search);

/* The winner or, if only classes were asked for, those. */
void bf_json_found_case(bf_json_writer *writer, const char *key, const bf_search *search);

#endif
