#include "read/trace/calls.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"

/* The commonest come first. The zones are macOS's, and reallocf is the BSDs'. */
static const bf_function functions[] = {{"malloc", BF_CALL_ALLOCATES, "s"},
                                        {"free", BF_CALL_FREES, "p"},
                                        {"calloc", BF_CALL_ALLOCATES, "ss"},
                                        {"realloc", BF_CALL_REALLOCATES, "ps"},
                                        {"reallocarray", BF_CALL_REALLOCATES, "pss"},
                                        {"reallocf", BF_CALL_REALLOCATES, "ps"},
                                        {"memalign", BF_CALL_ALLOCATES, "as"},
                                        {"posix_memalign", BF_CALL_ALLOCATES, "-as"},
                                        {"aligned_alloc", BF_CALL_ALLOCATES, "as"},
                                        {"valloc", BF_CALL_ALLOCATES, "s"},
                                        {"pvalloc", BF_CALL_ALLOCATES, "s"},
                                        {"cfree", BF_CALL_FREES, "p"},
                                        {"free_sized", BF_CALL_FREES, "p"},
                                        {"free_aligned_sized", BF_CALL_FREES, "p"},
                                        {"__builtin_new", BF_CALL_ALLOCATES, "s"},
                                        {"__builtin_vec_new", BF_CALL_ALLOCATES, "s"},
                                        {"builtin_new", BF_CALL_ALLOCATES, "s"},
                                        {"__builtin_delete", BF_CALL_FREES, "p"},
                                        {"__builtin_vec_delete", BF_CALL_FREES, "p"},
                                        {"malloc_zone_malloc", BF_CALL_ALLOCATES, "-s"},
                                        {"malloc_zone_free", BF_CALL_FREES, "-p"},
                                        {"zone_calloc", BF_CALL_ALLOCATES, "-ss"},
                                        {"zone_realloc", BF_CALL_REALLOCATES, "-ps"},
                                        {"zone_memalign", BF_CALL_ALLOCATES, "-as"},
                                        {"malloc_usable_size", BF_CALL_ASKS, ""},
                                        {"mallinfo", BF_CALL_ASKS, ""},
                                        {"mallinfo2", BF_CALL_ASKS, ""}};

static bool starts_with(const char *name, size_t length, const char *start)
{
    return length >= strlen(start) && memcmp(name, start, strlen(start)) == 0;
}

static bool ends_with(const char *name, size_t length, const char *end)
{
    return length >= strlen(end) && memcmp(name + length - strlen(end), end, strlen(end)) == 0;
}

/* The placement forms, whose last parameter is a void *, leave the heap alone. */
static const bf_function *operator_named(const char *name, size_t length)
{
    static const bf_function new = {"operator new", BF_CALL_ALLOCATES, "s"};
    static const bf_function delete = {"operator delete", BF_CALL_FREES, "p"};
    if (ends_with(name, length, ", void*)") || ends_with(name, length, "PvS_")) {
        return NULL;
    }
    if (starts_with(name, length, "_Znw") || starts_with(name, length, "_Zna") ||
        starts_with(name, length, new.name)) {
        return ends_with(name, length, "Pv") ? NULL : &new;
    }
    const bool deletes = starts_with(name, length, "_Zdl") || starts_with(name, length, "_Zda") ||
                         starts_with(name, length, delete.name);
    return deletes ? &delete : NULL;
}

const bf_function *bf_function_named(const char *name, size_t length)
{
    if (starts_with(name, length, "__libc_")) {
        name += strlen("__libc_");
        length -= strlen("__libc_");
    }
    for (size_t i = 0; length > 0 && i < BF_COUNT(functions); i++) {
        const char *known = functions[i].name;
        if (*known == *name && strncmp(known, name, length) == 0 && known[length] == '\0') {
            return &functions[i];
        }
    }
    return operator_named(name, length);
}

size_t bf_name_length(const char *text)
{
    const char *end = text;
    while ((*end >= 'a' && *end <= 'z') || (*end >= 'A' && *end <= 'Z') || *end == '_' ||
           (end > text && *end >= '0' && *end <= '9')) {
        end++;
    }
    return (size_t)(end - text);
}

bool bf_take_word(const char **cursor, uint64_t *value)
{
    const char *text = bf_skip_blanks(*cursor);
    *value = 0;
    if (text[0] == '0' && text[1] == 'x') {
        return bf_take_pointer(cursor, value);
    }
    const bool negative = bf_take(&text, "-");
    if (!bf_take_decimal(&text, value)) {
        return bf_take(cursor, "nil");
    }
    *value = negative ? UINT64_MAX - *value + 1 : *value;
    *cursor = text;
    return true;
}

bool bf_take_arguments(bf_traced_call *call, const char **cursor)
{
    *call = (bf_traced_call){.function = call->function, .size = 1, .alignment = 1};
    for (const char *place = call->function->arguments; *place != '\0'; place++) {
        if (place > call->function->arguments && !bf_take(cursor, ",")) {
            return false;
        }
        if (bf_take(cursor, "alignment") || bf_take(cursor, "al")) {
            place = strchr(place, 'a');
        } else if (bf_take(cursor, "size")) {
            place = strchr(place, 's');
        }
        uint64_t value;
        if (place == NULL || !bf_take_word(cursor, &value)) {
            return false;
        }
        if (*place == 'p') {
            call->pointer = value;
        } else if (*place == 'a') {
            call->alignment = value;
        } else if (*place == 's' && __builtin_mul_overflow(call->size, value, &call->size)) {
            call->size = UINT64_MAX;
        }
    }
    return true;
}

static void release(void *object)
{
    bf_unplaced *unplaced = object;
    free(unplaced->blocks);
    bf_hash_clear(&unplaced->ids);
}

bool bf_unplaced_allocate(bf_unplaced *unplaced, bf_reading *reading, const bf_traced_call *call,
                          const uint64_t *addresses, size_t count)
{
    if ((unplaced->count++ == 0 && !bf_pool_adopt(&reading->pool, unplaced, release)) ||
        !BF_RESERVE(unplaced->blocks, unplaced->capacity, unplaced->live + 1)) {
        return BF_NO_MEMORY(reading->error);
    }
    /* No program's heap is in the upper half of the address space. */
    const uint64_t id = UINT64_C(1) << 63 | unplaced->count;
    if (!bf_trace_allocate(&reading->trace, id, call->size, call->pointer != 0, reading->error)) {
        return false;
    }
    if (!bf_reading_log(reading, BF_LOG_UNPLACED, 0, call->size)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!bf_reading_put(reading, &unplaced->ids, addresses[i], id)) {
            return false;
        }
    }
    if (count == 0) {
        unplaced->blocks[unplaced->live++] =
            (struct bf_unplaced_block){id, bf_max(call->alignment, 1)};
        if (unplaced->addressless++ == 0) {
            unplaced->function = call->function->name;
        }
    }
    return true;
}

bool bf_unplaced_place(bf_unplaced *unplaced, bf_reading *reading, uint64_t address)
{
    unplaced->addressless--;
    return bf_reading_put(reading, &unplaced->ids, address, unplaced->blocks[--unplaced->live].id);
}

/* The id of the unplaced block that `address` most likely means, or else the address itself. */
static uint64_t claim(bf_unplaced *unplaced, bf_trace *trace, uint64_t address)
{
    enum { MAX_TRIED = 256 }; /* keeps a log of frees that match nothing from taking square time */
    bf_hash_entry *entry = bf_hash_find(&unplaced->ids, address);
    if (entry != NULL && entry->value != BF_ABSENT) {
        const uint64_t id = entry->value;
        bf_hash_remove(&unplaced->ids, entry);
        if (bf_trace_is_live(trace, id)) {
            return id;
        }
    }
    for (size_t newer = 0; newer < unplaced->live && newer < MAX_TRIED; newer++) {
        struct bf_unplaced_block *block = &unplaced->blocks[unplaced->live - 1 - newer];
        if (address % block->alignment == 0) {
            const uint64_t id = block->id;
            memmove(block, block + 1, newer * sizeof *block);
            unplaced->live--;
            return id;
        }
    }
    return address;
}

bool bf_unplaced_free(bf_unplaced *unplaced, bf_reading *reading, uint64_t address)
{
    if (address == 0) {
        return true;
    }
    if (unplaced->count > 0 && !bf_trace_is_live(&reading->trace, address)) {
        const uint64_t id = claim(unplaced, &reading->trace, address);
        if (id != address) {
            return bf_trace_free(&reading->trace, id, reading->error);
        }
    }
    return bf_reading_free_at(reading, address);
}

void bf_unplaced_note(const bf_unplaced *unplaced, const bf_reading *reading)
{
    if (unplaced->addressless > 0) {
        BF_NOTE(reading,
                "Calls such as %s whose address the log leaves out: %" PRIu64
                ". A free of an unknown address is taken to mean the newest of them whose "
                "alignment fits, so lifetimes and the peak may be off.",
                unplaced->function, unplaced->addressless);
    }
}
