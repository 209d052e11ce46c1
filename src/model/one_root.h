/*
 * With one root, the memories between two block sizes all behave alike. Only the least of them is
 * worth trying, or giving as an answer: the root itself, with its metadata and its alignment.
 */
#ifndef BFRAG_MODEL_ONE_ROOT_H
#define BFRAG_MODEL_ONE_ROOT_H

#include "base/bracket.h"
#include "model/scheme.h"

/*
 * In each, `spec` has `one_root` and lists no roots, and its own memory is ignored. `largest` is as
 * for bf_scheme_init_up_to.
 */

/* Lowers `memory` to the least that has the same root. */
bool bf_one_root_trim(uint64_t *memory, const bf_scheme_spec *spec, uint64_t largest,
                      bf_error *error);

/* Raises `memory` to the least that has a larger root, or makes it 0 if there is none. */
bool bf_one_root_next(uint64_t *memory, const bf_scheme_spec *spec, uint64_t largest,
                      bf_error *error);

/*
 * There are few such memories, so this tries each in turn from `floor` on, and below `ceiling`
 * unless that is 0. Returns the first that passes, or 0.
 */
uint64_t bf_one_root_least_passing(bf_probe *probe, const bf_scheme_spec *spec, uint64_t largest,
                                   uint64_t floor, uint64_t ceiling);

#endif
