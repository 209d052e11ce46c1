/* What valgrind's and ltrace's logs share: calls to the allocator, by name and with arguments. */
#ifndef BFRAG_READ_TRACE_CALLS_H
#define BFRAG_READ_TRACE_CALLS_H

#include "read/format.h"

typedef enum {
    BF_CALL_ALLOCATES,
    BF_CALL_REALLOCATES,
    BF_CALL_FREES,
    BF_CALL_ASKS
} bf_function_kind;

typedef struct {
    const char *name;
    bf_function_kind kind;
    /* A letter an argument: p a block, s a factor of the size, a an alignment, - anything else. */
    const char *arguments;
} bf_function;

typedef struct {
    const bf_function *function;
    uint64_t pointer;
    uint64_t size; /* UINT64_MAX if the product overflows, and the call must fail */
    uint64_t alignment;
} bf_traced_call;

/* The function of that name, mangled or not, or NULL. */
const bf_function *bf_function_named(const char *name, size_t length);

static inline bool bf_traced_call_is(const bf_traced_call *call, const char *name)
{
    return strcmp(call->function->name, name) == 0;
}

/* The length of the C identifier at `text`. */
size_t bf_name_length(const char *text);

/* A machine word in decimal, perhaps negative, in hexadecimal with 0x, or "nil". */
bool bf_take_word(const char **cursor, uint64_t *value);

/* Takes the arguments that matter, from just after "(". Labels such as "size" overrule places. */
bool bf_take_arguments(bf_traced_call *call, const char **cursor);

/* Blocks whose address the log leaves out, or leaves in doubt. It starts zeroed. */
typedef struct {
    uint64_t count; /* so far; each has an id of its own that is no address */
    struct bf_unplaced_block {
        uint64_t id;
        uint64_t alignment;
    } * blocks; /* the live ones that have no address at all, oldest first */
    size_t live;
    size_t capacity;
    bf_hash ids; /* possible address -> id */
    uint64_t addressless;
    const char *function; /* the first that gave no address */
} bf_unplaced;

/* Allocates a block that is at one of `count` addresses, or anywhere if there are none. */
bool bf_unplaced_allocate(bf_unplaced *unplaced, bf_reading *reading, const bf_traced_call *call,
                          const uint64_t *addresses, size_t count);

/* Gives an address to the newest block that has none. There must be one. */
bool bf_unplaced_place(bf_unplaced *unplaced, bf_reading *reading, uint64_t address);

/* Frees the block at `address`, or failing that an unplaced one that may be there. 0 is no block.
 */
bool bf_unplaced_free(bf_unplaced *unplaced, bf_reading *reading, uint64_t address);

void bf_unplaced_note(const bf_unplaced *unplaced, const bf_reading *reading);

#endif
