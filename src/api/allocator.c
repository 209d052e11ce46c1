#include <inttypes.h>
#include <stdlib.h>

#include "alloc/buddy/buddy.h"
#include "api/call.h"
#include "base/hash.h"

struct bfrag_allocator {
    const bf_case *subject;
    bf_buddy buddy;
    bf_hash live; /* each allocated block, by its address */
};

bfrag_allocator *bfrag_allocator_new(const bfrag_case *subject, bfrag_error *error)
{
    bf_call call;
    bfrag_allocator *allocator = bf_call_begin_new(&call, sizeof *allocator);
    const bool ok = allocator != NULL &&
                    bf_case_check_splits(subject, "an allocator", &call.error) &&
                    bf_buddy_init(&allocator->buddy, &subject->scheme, subject->protocol.free_list,
                                  subject->protocol.split, &call.error);
    if (ok) {
        allocator->subject = subject;
    }
    if (bf_call_end(&call, ok, error) != BFRAG_OK) {
        bfrag_allocator_free(allocator);
        return NULL;
    }
    return allocator;
}

void bfrag_allocator_free(bfrag_allocator *allocator)
{
    if (allocator != NULL) {
        bf_buddy_clear(&allocator->buddy);
        bf_hash_clear(&allocator->live);
        free(allocator);
    }
}

static bool allocate(bfrag_block *block, bfrag_allocator *allocator, uint64_t request,
                     bf_error *error)
{
    const bf_scheme *scheme = &allocator->subject->scheme;
    const uint32_t size = request > BF_MAX_SIZE
                              ? scheme->size_count
                              : bf_scheme_size_for(scheme, request + allocator->subject->header);
    const uint32_t found =
        size < scheme->size_count ? bf_buddy_allocate(&allocator->buddy, size) : BF_NONE;
    if (!bf_buddy_is_sound(&allocator->buddy, error)) {
        return false;
    }
    if (found == BF_NONE) {
        return BF_FAIL(error, BFRAG_OVERFLOW, "no free block holds a request of %" PRIu64, request);
    }
    const uint64_t address = allocator->buddy.blocks[found].address;
    bf_hash_entry *entry = bf_hash_find(&allocator->live, address);
    if (entry == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_hash_set(&allocator->live, entry, address, found);
    *block = (bfrag_block){address, scheme->sizes[size]};
    return true;
}

static bool deallocate(bfrag_allocator *allocator, uint64_t address, bf_error *error)
{
    bf_hash_entry *entry = bf_hash_find(&allocator->live, address);
    if (entry == NULL) {
        return BF_NO_MEMORY(error);
    }
    if (entry->value == BF_ABSENT) {
        return BF_REJECT(error, "no allocated block starts at %" PRIu64, address);
    }
    bf_buddy_free(&allocator->buddy, (uint32_t)entry->value);
    bf_hash_remove(&allocator->live, entry);
    return bf_buddy_is_sound(&allocator->buddy, error);
}

bfrag_status bfrag_allocate(bfrag_block *block, bfrag_allocator *allocator, uint64_t request,
                            bfrag_error *error)
{
    bf_error cause;
    return allocate(block, allocator, request, &cause) ? BFRAG_OK : bf_call_fail(&cause, error);
}

bfrag_status bfrag_deallocate(bfrag_allocator *allocator, uint64_t address, bfrag_error *error)
{
    bf_error cause;
    return deallocate(allocator, address, &cause) ? BFRAG_OK : bf_call_fail(&cause, error);
}

uint64_t bfrag_allocator_used(const bfrag_allocator *allocator)
{
    return allocator->buddy.used_words;
}
