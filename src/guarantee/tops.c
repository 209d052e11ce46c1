/*
 * The top blocks for which a guarantee is sought, and the memory that has so many roots of one. A
 * proof holds for one cut of the memory into roots, so each top block needs its own. A small top
 * block strands the least free space, so only the smallest few that serve every request are listed.
 */
#include "guarantee/tops.h"

#include <inttypes.h>

#include "alloc/arena.h"
#include "model/top_blocks.h"

static uint64_t largest_words(const bf_question *question)
{
    return bf_requests_largest(question->subject->requests) + question->subject->header;
}

uint64_t bf_largest_root(const bf_question *question, const bf_scheme_spec *spec, bf_error *error)
{
    uint64_t top;
    return bf_top_block_of(&top, spec, largest_words(question), error) ? top : 0;
}

bool bf_arena_with_roots(bf_scheme_spec *arena, const bf_question *question, uint64_t top,
                         uint64_t count, bf_error *error)
{
    const bf_scheme_spec *own = &question->subject->spec;
    *arena = bf_question_spec(question, UINT64_MAX, own->one_root ? own->max_block : top);
    const bf_roots_wanted wanted = {*arena, largest_words(question), top, count, false};
    uint64_t memory = 0;
    const bool ok = count > BF_MAX_SIZE / top ||
                    bf_least_memory_with(&memory, wanted, count * top - 1, count * top, error);
    arena->memory = memory > 0 ? memory : UINT64_MAX;
    return ok;
}

bool bf_list_tops(uint64_t tops[BF_MAX_TOPS], size_t *count, const bf_question *question,
                  uint64_t max_block, bf_error *error)
{
    const bf_case *subject = question->subject;
    const size_t wanted = question->binary ? 1 : BF_MAX_TOPS;
    *count = 0;
    if (max_block > 0) {
        const bf_scheme_spec capped =
            bf_plain_spec(bf_question_spec(question, max_block, max_block));
        tops[0] = bf_largest_root(question, &capped, error);
        if (tops[0] == 0) {
            return false;
        }
        *count = tops[0] >= largest_words(question);
    }
    bf_top_blocks list = {
        .spec = bf_plain_spec(subject->spec), .largest = largest_words(question), .error = error};
    while (max_block == 0 && *count < wanted && bf_top_blocks_next(&list)) {
        if (bf_top_block_is_fixed(&subject->spec, list.top)) {
            tops[(*count)++] = list.top;
        }
    }
    if (list.broken) {
        return false;
    }
    if (*count == 0) {
        return BF_RULE_OUT(error,
                           "no block holds a request of %" PRIu64 " with a header of %" PRIu64
                           "; %s, or leave such requests out with `max_request`",
                           bf_requests_largest(subject->requests), subject->header,
                           max_block > 0 ? "raise `max_block`" : "add a larger size");
    }
    /* If the scheme takes no base, this says so. Half the addresses are left for the base. */
    const bf_scheme_spec based = bf_question_spec(question, BF_MAX_SIZE / 2, tops[0]);
    return !subject->spec.has_base || bf_largest_root(question, &based, error) > 0;
}
