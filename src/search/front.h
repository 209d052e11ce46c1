/* Choosing among a search's finalists: the winner, and then those that split less often. */
#ifndef BFRAG_SEARCH_FRONT_H
#define BFRAG_SEARCH_FRONT_H

#include "search/search.h"

/* How many finalists have a better score. */
size_t bf_finalist_rank(const bf_search *search, size_t index);

/* Scores the finalists, and fills `search->front`. */
bool bf_choose_front(bf_search *search, const bf_search_trial *trial, bf_error *error);

#endif
