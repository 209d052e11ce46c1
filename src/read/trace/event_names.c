#include "read/trace/event_names.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/words.h"

#define KEEP_ONE "Keep the rows of only one of them, or call both the same if both are meant"

bool bf_event_names_pass_over(bf_event_names *names, const bf_event_layout *layout,
                              const char *text)
{
    if (layout->defers_frees) {
        names->has_completed |= bf_is_one_of(text, "free_completed");
        if (bf_is_one_of(text, "free_requested")) {
            names->early_frees++;
            return true;
        }
    }
    const bool is_remark = bf_is_remark(text) || (layout->has_plain_alloc &&
                                                  bf_is_one_of(text, "segment_alloc segment_free"));
    names->remarks += is_remark;
    return is_remark;
}

/* NULL once there are too many to keep. */
static const bf_seen_name *find_name(bf_event_names *names, const char *text,
                                     bf_operation_name says)
{
    for (size_t i = 0; i < names->count; i++) {
        const bf_operation_name *known = &names->names[i].says;
        if (known->operation == says.operation && known->qualifier == says.qualifier) {
            return &names->names[i];
        }
    }
    if (names->count == BF_OPERATION_NAMES) {
        return NULL;
    }
    bf_seen_name *name = &names->names[names->count++];
    (void)snprintf(name->text, sizeof name->text, "%s", text);
    bf_make_printable(name->text);
    name->says = says;
    return name;
}

static bool are_rivals(const bf_seen_name *a, const bf_seen_name *b)
{
    return a != b && a->says.operation == b->says.operation;
}

/* A column of addresses may only number the blocks 1, 2, 3. Real ones are aligned. */
static bool lies_within(const bf_seen_block *inner, const bf_seen_block *outer)
{
    return (inner->address | outer->address) % 4 == 0 && inner->address >= outer->address &&
           inner->size > 0 && inner->size <= outer->size &&
           inner->address - outer->address <= outer->size - inner->size;
}

static void forget(bf_event_names *names, uint64_t id)
{
    for (size_t i = 0; i < BF_LARGE_BLOCKS; i++) {
        if (names->large[i].id == id) {
            names->large[i] = (bf_seen_block){0};
        }
    }
}

static void check_layers(bf_event_names *names, const bf_seen_block *block, bf_place place)
{
    bf_seen_block *least = names->large;
    for (bf_seen_block *other = names->large; other < names->large + BF_LARGE_BLOCKS; other++) {
        least = other->size < least->size ? other : least;
        if (other->name == NULL || !are_rivals(other->name, block->name)) {
            continue;
        }
        const bool is_inner = lies_within(block, other);
        if (is_inner || lies_within(other, block)) {
            (void)BF_REJECT_AT(&names->clash, place,
                               "a block of \"%s\" lies within one of \"%s\", so they are two "
                               "layers, and that memory would count twice. " KEEP_ONE,
                               (is_inner ? block : other)->name->text,
                               (is_inner ? other : block)->name->text);
            return;
        }
    }
    if (block->size > least->size) {
        *least = *block;
    }
}

void bf_event_names_add(bf_event_names *names, const char *text, const bf_event_row *row,
                        bf_place place)
{
    const bf_seen_block block = {find_name(names, text, row->name), row->id, row->address,
                                 row->size};
    const bool may_free_null =
        row->operation == BF_ROW_FREE && row->has_address && row->address == 0;
    if (may_free_null) {
        forget(names, row->id);
        names->recent[row->id % BF_RECENT_BLOCKS].name = NULL;
        return;
    }
    if (row->failed || !row->has_id || names->clash.status != BFRAG_OK) {
        return;
    }
    forget(names, row->id);
    if (row->has_old_id) {
        forget(names, row->old_id);
        names->recent[row->old_id % BF_RECENT_BLOCKS].name = NULL;
    }
    bf_seen_block *last = &names->recent[row->id % BF_RECENT_BLOCKS];
    if (block.name != NULL && row->operation != BF_ROW_RESIZE) {
        if (last->name != NULL && last->id == row->id && are_rivals(last->name, block.name)) {
            (void)BF_REJECT_AT(&names->clash, place,
                               "\"%s\" and then \"%s\" %s the same block, so they are not one "
                               "operation. " KEEP_ONE,
                               last->name->text, block.name->text,
                               row->operation == BF_ROW_FREE ? "free" : "allocate");
        } else if (row->operation == BF_ROW_ALLOCATE && row->has_address) {
            check_layers(names, &block, place);
        }
    }
    *last = block;
}

static const bf_seen_name *rival_of(const bf_event_names *names, const bf_seen_name *name)
{
    for (size_t i = 0; i < names->count; i++) {
        if (are_rivals(name, &names->names[i])) {
            return &names->names[i];
        }
    }
    return NULL;
}

/* Addresses would have shown a backing store. Without them, its name is all that there is. */
static bool check_rivals(const bf_event_names *names, bool has_addresses, const bf_reading *reading)
{
    for (const bf_seen_name *name = names->names; name < names->names + names->count; name++) {
        const bf_seen_name *rival = rival_of(names, name);
        const bool is_backing = name->says.may_be_backing && !has_addresses;
        if (rival != NULL && (is_backing || name->says.may_be_stage)) {
            return BF_REJECT(reading->error,
                             "%s: \"%s\" is not a known operation. Beside \"%s\", it may be %s. "
                             "" KEEP_ONE,
                             reading->input->place.source, name->text, rival->text,
                             is_backing ? "the memory that blocks are cut from"
                                        : "only a stage of a call");
        }
    }
    return true;
}

static void warn_of_rivals(const bf_event_names *names, const bf_reading *reading)
{
    for (const bf_seen_name *name = names->names; name < names->names + names->count; name++) {
        const bf_seen_name *rival = rival_of(names, name);
        if (rival != NULL) {
            bf_reading_warn(reading,
                            "Operations such as \"%s\" and \"%s\" are taken as calls to one heap. "
                            "If one only serves the other, remove its rows.",
                            name->text, rival->text);
            return;
        }
    }
}

bool bf_event_names_finish(const bf_event_names *names, const bf_event_layout *layout,
                           const bf_reading *reading)
{
    if (names->clash.status != BFRAG_OK) {
        *reading->error = names->clash;
        return false;
    }
    if (!check_rivals(names, layout->address.allocated != BF_NO_COLUMN, reading)) {
        return false;
    }
    if (names->early_frees > 0 && !names->has_completed) {
        return BF_REJECT(reading->error,
                         "%s: no \"free_completed\" follows any \"free_requested\". If that frees "
                         "the block, call it free",
                         reading->input->place.source);
    }
    warn_of_rivals(names, reading);
    if (names->remarks > 0) {
        BF_NOTE(reading,
                "Rows of the allocator's own segments and snapshots: %" PRIu64
                ". They are no requests, and are left out.",
                names->remarks);
    }
    if (names->early_frees > 0) {
        BF_NOTE(reading, "A block is held until its free_completed, and not its free_requested.");
    }
    return true;
}
