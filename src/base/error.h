/* Failures. A function that can fail returns false and fills in a bf_error. */
#ifndef BFRAG_BASE_ERROR_H
#define BFRAG_BASE_ERROR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "buddyfrag.h"

#define BF_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define BF_COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef bfrag_error bf_error;

/*
 * The input is well formed, but this scheme, memory or top block cannot do what is asked of it.
 * A search makes up such candidates, and passes over the unfit ones. Any other failure must end it,
 * or the answer would change. The status is not public: if the user's own case is unfit, they get
 * BFRAG_BAD_INPUT.
 */
#define BF_UNFIT ((bfrag_status)(BFRAG_OVERFLOW + 1))

static inline bool bf_can_skip(const bf_error *error)
{
    return error->status == BF_UNFIT;
}

static inline bfrag_status bf_public_status(const bf_error *error)
{
    return bf_can_skip(error) ? BFRAG_BAD_INPUT : error->status;
}

/*
 * Where a value came from: a file or a flag. A line or column of 0 is unknown. A source of "" is
 * text that the user never saw, so errors name no place in it.
 */
typedef struct {
    const char *source;
    uint64_t line;
    uint32_t column;
} bf_place;

void bf_error_set(bf_error *error, bfrag_status status, const char *format, ...) BF_PRINTF(3, 4);

/* Puts "source:line:column: " before the message, if the input was at fault. */
void bf_error_locate(bf_error *error, bf_place place);

/* Each of these is an expression with the value false. */
#define BF_FAIL(error, ...) (bf_error_set(error, __VA_ARGS__), false)
#define BF_REJECT(error, ...) BF_FAIL(error, BFRAG_BAD_INPUT, __VA_ARGS__)
#define BF_RULE_OUT(error, ...) BF_FAIL(error, BF_UNFIT, __VA_ARGS__)
#define BF_NO_MEMORY(error) BF_FAIL(error, BFRAG_NO_MEMORY, "out of memory")
#define BF_LOCATE(error, place) (bf_error_locate(error, place), false)
#define BF_REJECT_AT(error, place, ...)                                                            \
    (bf_error_set(error, BFRAG_BAD_INPUT, __VA_ARGS__), BF_LOCATE(error, place))

#endif
