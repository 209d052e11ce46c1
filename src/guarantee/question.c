/*
 * Decides which proofs apply to the allocator, and measures a trace's peak. The binary system gets
 * more than the others: any top block, one root, and the lowest address. It is told by its rules,
 * so a scheme that spells them out gets the same.
 */
#include "guarantee/question.h"

#include "base/spool_reader.h"

static bool has_size(const bf_scheme *scheme, uint64_t words)
{
    const uint32_t s = bf_scheme_size_for(scheme, words);
    return s < scheme->size_count && scheme->sizes[s] == words;
}

static bool halves_every_size(const bf_scheme *scheme)
{
    bool halves = !scheme->several_rules && scheme->rule_count + 1 == scheme->size_count;
    for (uint32_t r = 0; halves && r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        halves =
            rule->part_count == 2 && rule->lost == 0 && rule->parts[0] == r && rule->parts[1] == r;
    }
    return halves;
}

/* A size that the largest block does not yield would be a root in some other memory. */
static bool has_every_size(const bf_scheme *scheme, const bf_scheme_spec *spec)
{
    bool has = true;
    for (size_t i = 0; i < spec->split_count; i++) {
        const bf_split *split = &spec->splits[i];
        has &= has_size(scheme, split->size) && (split->repeat & (split->repeat - 1)) == 0;
    }
    for (size_t i = 0; i < spec->size_count; i++) {
        has &= has_size(scheme, spec->sizes[i]);
    }
    return has;
}

static bool is_binary(bool *binary, const bf_question *question, bf_error *error)
{
    const bf_scheme_spec spec = bf_plain_spec(bf_question_spec(question, BF_MAX_SIZE, 0));
    bf_scheme unbounded;
    const bool built = bf_scheme_init(&unbounded, &spec, error);
    *binary = built && halves_every_size(&unbounded) && has_every_size(&unbounded, &spec);
    bf_scheme_clear(&unbounded);
    return built || bf_can_skip(error); /* binary is within every limit on schemes */
}

bool bf_question_init(bf_question *question, const bf_case *subject,
                      const bf_guarantee_options *options, bf_error *error)
{
    *question = (bf_question){.subject = subject,
                              .options = options,
                              .peak = options->peak > 0 ? options->peak : BF_UNLIMITED};
    if (subject->spec.kind == BF_SPEC_SIZES) {
        return BF_RULE_OUT(error,
                           "a guarantee needs a scheme that splits, and this one is only size "
                           "classes; give a family or splits");
    }
    if (subject->protocol.split == BF_SPLIT_LARGER) {
        return BF_RULE_OUT(error, "no guarantee is proven for `split` larger; use smaller");
    }
    if (!is_binary(&question->binary, question, error)) {
        return false;
    }
    if (!question->binary && subject->spec.one_root) {
        return BF_RULE_OUT(error, "a guarantee for `one_root` is proven for binary alone; leave it "
                                  "out, and pass the size of that root as `memory`");
    }
    if (!question->binary && subject->protocol.free_list == BF_LOWEST) {
        return BF_RULE_OUT(error, "a guarantee for `free_list` lowest is proven for binary alone");
    }
    return true;
}

uint64_t bf_question_cost(const bf_question *question, const bf_scheme *scheme, uint64_t request)
{
    if (question->options->peak_of == BF_PEAK_OF_BLOCKS) {
        return scheme->sizes[bf_scheme_size_for(scheme, request + question->subject->header)];
    }
    return bf_max(request, 1); /* a request of no words still takes a block */
}

typedef struct {
    uint64_t *charges; /* by slot; a freed block's stays until the slot is used again */
    uint64_t live;
    uint64_t *counts;    /* by size */
    uint32_t last_freed; /* size */
    bf_trace_limits most;
} meter;

/*
 * A realloc may move, and then holds both blocks for a moment. One that shrinks may instead keep
 * its block, so the larger of the two stays charged. That covers an allocator that does either.
 */
static void charge(meter *m, bf_event event, uint64_t cost)
{
    uint64_t *own = &m->charges[event.slot];
    if (event.frees) {
        m->live -= *own;
        return;
    }
    const uint64_t old = event.resizes ? *own : 0;
    m->most.peak = bf_max(m->most.peak, m->live + old + cost);
    *own = bf_max(old, cost);
    m->live += *own;
}

static void count_block(meter *m, bf_event event, const bf_scheme *scheme, uint32_t size)
{
    if (event.frees) {
        m->counts[size]--;
        m->last_freed = size;
        return;
    }
    const uint64_t count = ++m->counts[size] + (event.resizes && m->last_freed == size);
    if (count > m->most.count) {
        m->most.count = count;
        m->most.size = scheme->sizes[size];
    }
}

bool bf_question_measure(bf_question *question, const bf_scheme *scheme, bf_error *error)
{
    const bf_stored_trace *trace = question->options->trace;
    if (trace == NULL) {
        return true;
    }
    bf_pool pool = {0};
    meter m = {.charges = BF_POOL_NEW(&pool, uint64_t, trace->slots),
               .counts = BF_POOL_NEW(&pool, uint64_t, scheme->size_count)};
    if (pool.failed) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    bf_spool_reader reader = {.spool = &trace->events, .error = error};
    for (const bf_event *event;
         m.most.peak <= BF_MAX_SIZE && (event = bf_spool_next(&reader)) != NULL;) {
        charge(&m, *event, bf_question_cost(question, scheme, event->words));
        count_block(&m, *event, scheme,
                    bf_scheme_size_for(scheme, event->words + question->subject->header));
    }
    const bool ok = bf_spool_reader_finish(&reader);
    bf_pool_clear(&pool);
    question->own = m.most;
    question->peak = question->options->peak > 0 ? question->options->peak : m.most.peak;
    if (ok && m.most.peak > BF_MAX_SIZE) {
        return BF_RULE_OUT(error, "the trace's peak passes the limit of 2^62 words");
    }
    return ok;
}
