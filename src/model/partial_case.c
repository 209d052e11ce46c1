#include "model/partial_case.h"

enum { DEFAULT_SEED = 1 };

static void replace_family(bf_partial_case *partial, const bf_partial_case *top)
{
    bf_scheme_spec scheme = top->spec;
    if (bf_partial_case_has(partial, BF_FIELD_SCHEME) && partial->spec.kind == BF_SPEC_FAMILY) {
        scheme.min_block = partial->spec.min_block;
        scheme.max_block = partial->spec.max_block;
    }
    bf_scheme_spec_set_scheme(&partial->spec, scheme);
    partial->places[BF_FIELD_SCHEME] = top->places[BF_FIELD_FAMILY];
}

static void copy_field(bf_partial_case *partial, const bf_partial_case *top, bf_field field)
{
    switch (field) {
    case BF_FIELD_NAME:
        partial->name = top->name;
        break;
    case BF_FIELD_SCHEME:
        bf_scheme_spec_set_scheme(&partial->spec, top->spec);
        break;
    case BF_FIELD_FAMILY:
        replace_family(partial, top);
        break;
    case BF_FIELD_MIN_BLOCK:
        partial->spec.min_block = top->spec.min_block;
        break;
    case BF_FIELD_MAX_BLOCK:
        partial->spec.max_block = top->spec.max_block;
        break;
    case BF_FIELD_MEMORY:
        partial->spec.memory = top->spec.memory;
        partial->spec.roots = top->spec.roots;
        partial->spec.root_count = top->spec.root_count;
        break;
    case BF_FIELD_BASE:
        partial->spec.has_base = top->spec.has_base;
        partial->spec.base = top->spec.base;
        break;
    case BF_FIELD_METADATA:
        partial->spec.metadata = top->spec.metadata;
        break;
    case BF_FIELD_ONE_ROOT:
        partial->spec.one_root = top->spec.one_root;
        break;
    case BF_FIELD_SLAB:
        partial->spec.slab = top->spec.slab;
        break;
    case BF_FIELD_HEADER:
        partial->header = top->header;
        break;
    case BF_FIELD_REQUESTS:
        partial->requests = top->requests;
        break;
    case BF_FIELD_OBSERVED:
        partial->observed = top->observed;
        break;
    case BF_FIELD_LIFETIME:
        partial->protocol.lifetime = top->protocol.lifetime;
        break;
    case BF_FIELD_WARMUP:
        partial->protocol.warmup = top->protocol.warmup;
        break;
    case BF_FIELD_RUNS:
        partial->protocol.runs = top->protocol.runs;
        break;
    case BF_FIELD_SEED:
        partial->protocol.seed = top->protocol.seed;
        break;
    case BF_FIELD_FREE_LIST:
        partial->protocol.free_list = top->protocol.free_list;
        break;
    default:
        partial->protocol.split = top->protocol.split;
        break;
    }
}

void bf_partial_case_overlay(bf_partial_case *partial, const bf_partial_case *top)
{
    for (int field = 0; field < BF_FIELD_COUNT; field++) {
        if (bf_partial_case_has(top, (bf_field)field)) {
            copy_field(partial, top, (bf_field)field);
            partial->places[field] = top->places[field];
        }
    }
    if (top->origin.source != NULL) {
        partial->origin = top->origin;
    }
}

static bool is_complete(const bf_partial_case *partial, bool needs_memory, bf_error *error)
{
    const bf_scheme_spec *spec = &partial->spec;
    if (!bf_partial_case_has(partial, BF_FIELD_SCHEME)) {
        return BF_REJECT_AT(error, partial->origin,
                            "no scheme is given; add \"scheme\": \"binary\" to the case, or pass "
                            "`scheme` binary");
    }
    if (needs_memory && !bf_partial_case_has(partial, BF_FIELD_MEMORY)) {
        return BF_REJECT_AT(error, partial->origin,
                            "no memory is given; add \"memory\": \"16M\" to the case, or pass "
                            "`memory` 16M");
    }
    if (!bf_partial_case_has(partial, BF_FIELD_REQUESTS)) {
        return BF_REJECT_AT(error, partial->origin,
                            "no requests are given; add \"requests\": {\"kind\": \"uniform\", "
                            "\"min\": 100, \"max\": 2000} to the case, or pass `requests` "
                            "uniform:100..2000");
    }
    if (bf_partial_case_has(partial, BF_FIELD_MIN_BLOCK) &&
        (spec->kind != BF_SPEC_FAMILY || spec->size_count > 0)) {
        return BF_REJECT_AT(error, partial->places[BF_FIELD_MIN_BLOCK],
                            "this scheme lists its own sizes; change them there");
    }
    if (bf_partial_case_has(partial, BF_FIELD_MAX_BLOCK) && spec->kind == BF_SPEC_SIZES) {
        return BF_REJECT_AT(error, partial->places[BF_FIELD_MAX_BLOCK],
                            "this scheme lists its own sizes; change them there");
    }
    if (bf_partial_case_has(partial, BF_FIELD_SLAB) && spec->kind != BF_SPEC_SIZES) {
        return BF_REJECT_AT(error, partial->places[BF_FIELD_SLAB],
                            "a slab size is for size classes, and this scheme splits its blocks; "
                            "leave it out");
    }
    return true;
}

bool bf_partial_case_is_complete_but_for_memory(const bf_partial_case *partial, bf_error *error)
{
    return is_complete(partial, false, error);
}

/* The default lifetime depends on the stored mix, so it cannot be one of that mix's weights. */
static bool lifetimes_are_known(const bf_case *subject, bf_error *error)
{
    size_t known = 0;
    for (size_t i = 0; i < subject->requests->count; i++) {
        known += bf_case_lifetime(subject, i).kind != BF_LIFETIME_DEFAULT;
    }
    return known == 0 || known == subject->requests->count ||
           BF_REJECT(error, "only some parts of the mixture have a lifetime; give one to each, "
                            "or set simulation.lifetime for the rest");
}

bool bf_case_unbuilt(bf_case *subject, const bf_partial_case *partial, bf_error *error)
{
    *subject = (bf_case){.name = partial->name,
                         .spec = partial->spec,
                         .header = partial->header,
                         .requests = partial->requests,
                         .protocol = partial->protocol,
                         .observed = partial->observed,
                         .pool = subject->pool};
    subject->protocol.has_warmup = bf_partial_case_has(partial, BF_FIELD_WARMUP);
    if (!bf_partial_case_has(partial, BF_FIELD_SEED)) {
        subject->protocol.seed = DEFAULT_SEED;
    }
    if (!is_complete(partial, partial->spec.kind != BF_SPEC_SIZES, error)) {
        return false;
    }
    return lifetimes_are_known(subject, error) ||
           BF_LOCATE(error, partial->places[BF_FIELD_REQUESTS]);
}

bool bf_case_from_partial_case(bf_case *subject, const bf_partial_case *partial, bf_error *error)
{
    if (!bf_case_unbuilt(subject, partial, error)) {
        return false;
    }
    if (!bf_scheme_init_for(&subject->scheme, &subject->spec, subject->requests, subject->header,
                            error)) {
        const bool by_roots = partial->spec.root_count > 0;
        return BF_LOCATE(error, partial->places[by_roots ? BF_FIELD_MEMORY : BF_FIELD_SCHEME]);
    }
    return bf_case_check_requests(subject, error) ||
           BF_LOCATE(error, partial->places[BF_FIELD_REQUESTS]);
}
