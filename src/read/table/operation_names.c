#include "read/table/operation_names.h"

#include "read/table/cells.h"

static bf_row_operation operation_of_verb(const char *word, size_t length)
{
    if (bf_find_word(word, length,
                     "free f d - delete delete[] dealloc deallocate deallocation release freed "
                     "deallocated del cfree kfree vfree kvfree munmap sdallocx dallocx "
                     "vportfree") != NULL) {
        return BF_ROW_FREE;
    }
    if (bf_find_word(word, length,
                     "malloc alloc a m c + new new[] calloc allocate allocation allocated memalign "
                     "valloc pvalloc zalloc strdup strndup kmalloc kzalloc kcalloc vmalloc "
                     "kvmalloc mmap mallocx pvportmalloc") != NULL) {
        return BF_ROW_ALLOCATE;
    }
    if (bf_find_word(word, length,
                     "realloc r reallocate reallocation reallocarray reallocf resize krealloc "
                     "rallocx") != NULL) {
        return BF_ROW_RESIZE;
    }
    return BF_ROW_UNKNOWN;
}

static void qualify(bf_operation_name *name, const char *word, size_t length)
{
    /* These make another form of the same allocator's call. */
    static const char forms[] = "operator std libc builtin posix aligned sized zeroed array vec "
                                "nothrow void* unsigned int long size t";
    static const char stores[] = "segment chunk region arena slab superblock extent span backing";
    static const char stages[] = "requested pending deferred queued scheduled delayed pre post";
    /* Before the verb, these may say what the block is for, as in list_alloc. */
    static const char later_stages[] =
        "request begin start enter entry end exit return done complete completed retry attempt "
        "wait list count total check hint";
    if (length == 0 || bf_find_word(word, length, forms) != NULL) {
        return;
    }
    name->may_be_backing |= bf_find_word(word, length, stores) != NULL;
    name->may_be_stage |=
        bf_find_word(word, length, stages) != NULL ||
        (name->operation != BF_ROW_UNKNOWN && bf_find_word(word, length, later_stages) != NULL);
    for (size_t i = 0; i < length; i++) {
        name->qualifier =
            (name->qualifier ^ ((unsigned char)word[i] | 0x20U)) * UINT64_C(0x100000001B3);
    }
}

bf_operation_name bf_operation_name_read(const char *cell)
{
    bf_operation_name name = {.operation = operation_of_verb(cell, strlen(cell))};
    if (name.operation != BF_ROW_UNKNOWN) {
        name.qualifier = bf_is_one_of(cell, "mmap munmap"); /* the system's, beneath any malloc */
        return name;
    }
    /* Within a longer name these are no verbs: free_request allocates nothing. */
    if (bf_is_one_of(cell, "request oom")) {
        return (bf_operation_name){.operation = BF_ROW_ALLOCATE};
    }
    /* A verb within a name, as in pool_alloc or "operator new[]", unless it reports a failure. */
    while (*cell != '\0') {
        const size_t length = strcspn(cell, " _:.()[]");
        if (bf_find_word(cell, length, "fail failed failure error all usable stats") != NULL) {
            return (bf_operation_name){.operation = BF_ROW_UNKNOWN};
        }
        const bf_row_operation verb = length > 1 ? operation_of_verb(cell, length) : BF_ROW_UNKNOWN;
        if (verb != BF_ROW_UNKNOWN) {
            name.operation = verb;
        } else {
            qualify(&name, cell, length);
        }
        cell += length + (cell[length] != '\0');
    }
    return name;
}

bool bf_is_remark(const char *cell)
{
    return bf_is_one_of(cell, "snapshot segment_map segment_unmap");
}
