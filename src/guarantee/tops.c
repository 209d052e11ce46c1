/*
 * A family is only rules, so its sizes are found by building it under a limit and seeing what the
 * largest root is. The same goes for what a base and metadata leave of a memory. Both only grow
 * with the limit, so both are found by bisection.
 */
#include "guarantee/tops.h"

#include <inttypes.h>

#include "alloc/arena.h"

static uint64_t largest_words(const bf_question *question)
{
    return bf_requests_largest(question->subject->requests) + question->subject->header;
}

uint64_t bf_largest_root(const bf_question *question, const bf_scheme_spec *spec, bf_error *error)
{
    bf_scheme scheme;
    const bool ok = bf_scheme_init_up_to(&scheme, spec, largest_words(question), error);
    const uint64_t top = ok ? bf_scheme_largest(&scheme) : 0;
    bf_scheme_clear(&scheme);
    return top;
}

static bool has_roots(const bf_question *question, bf_scheme_spec spec, uint64_t memory,
                      uint64_t top, uint64_t count)
{
    spec.memory = memory;
    bf_scheme scheme;
    bf_error unfit;
    bool has = bf_scheme_init_up_to(&scheme, &spec, largest_words(question), &unfit);
    has = has && bf_scheme_largest(&scheme) >= top &&
          scheme.roots[scheme.size_count - 1] * bf_scheme_largest(&scheme) >= count * top;
    bf_scheme_clear(&scheme);
    return has;
}

bf_scheme_spec bf_arena_with_roots(const bf_question *question, uint64_t top, uint64_t count)
{
    const bf_scheme_spec *own = &question->subject->spec;
    bf_scheme_spec spec =
        bf_question_spec(question, UINT64_MAX, own->one_root ? own->max_block : top);
    if (count > BF_MAX_SIZE / top) {
        return spec;
    }
    uint64_t low = count * top;
    uint64_t high = low;
    for (uint64_t step = top; !has_roots(question, spec, high, top, count); step *= 2) {
        if (high == BF_MAX_SIZE) {
            return spec;
        }
        low = high + 1;
        high = bf_min(high + step, BF_MAX_SIZE);
    }
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (has_roots(question, spec, middle, top, count)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    spec.memory = high;
    return spec;
}

/* The top block under this limit, or 0 if there is none. */
static uint64_t top_under(const bf_question *question, uint64_t limit, bf_error *error)
{
    const bf_scheme_spec spec = bf_plain_spec(bf_question_spec(question, limit, limit));
    return bf_largest_root(question, &spec, error);
}

/* The smallest top block of at least `words`, or 0. */
static uint64_t top_from(const bf_question *question, uint64_t words)
{
    bf_error unfit;
    uint64_t low = words;
    uint64_t high = words;
    while (high <= BF_MAX_SIZE && top_under(question, high, &unfit) < words) {
        low = high + 1;
        high = high == BF_MAX_SIZE ? UINT64_MAX : bf_min(2 * high, BF_MAX_SIZE);
    }
    if (high > BF_MAX_SIZE) {
        return 0;
    }
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        const uint64_t top = top_under(question, middle, &unfit);
        if (top >= words) {
            high = top;
        } else {
            low = middle + 1;
        }
    }
    return high;
}

/* A double is headed by a power of two only for a trace that needs it, so that cut is not fixed. */
static bool is_fixed_top(const bf_scheme_spec *spec, uint64_t top)
{
    return spec->kind != BF_SPEC_FAMILY || spec->family != BF_DOUBLE ||
           top / spec->min_block % 3 == 0;
}

bool bf_list_tops(uint64_t tops[BF_MAX_TOPS], size_t *count, const bf_question *question,
                  uint64_t max_block, bf_error *error)
{
    const bf_case *subject = question->subject;
    const uint64_t words = bf_max(largest_words(question), 1);
    const size_t wanted = question->binary ? 1 : BF_MAX_TOPS;
    *count = 0;
    if (max_block > 0) {
        tops[0] = top_under(question, max_block, error);
        if (tops[0] == 0) {
            return false;
        }
        *count = tops[0] >= words;
    }
    for (uint64_t top = words - 1; max_block == 0 && *count < wanted;) {
        top = top_from(question, top + 1);
        if (top == 0) {
            break;
        }
        if (is_fixed_top(&subject->spec, top)) {
            tops[(*count)++] = top;
        }
    }
    if (*count == 0) {
        return BF_REJECT(error,
                         "no block holds a request of %" PRIu64 " with a header of %" PRIu64
                         "; %s, or leave such requests out with `max_request`",
                         bf_requests_largest(subject->requests), subject->header,
                         max_block > 0 ? "raise `max_block`" : "add a larger size");
    }
    /* If the scheme takes no base, this says so. Half the addresses are left for the base. */
    const bf_scheme_spec based = bf_question_spec(question, BF_MAX_SIZE / 2, tops[0]);
    return !subject->spec.has_base || bf_largest_root(question, &based, error) > 0;
}
