#include "model/partial_case.h"

enum { DEFAULT_SEED = 1 };

static void replace_family(bf_draft *draft, const bf_draft *top)
{
    bf_recipe scheme = top->recipe;
    if (bf_draft_has(draft, BF_FIELD_SCHEME) && draft->recipe.kind == BF_RECIPE_FAMILY) {
        scheme.min_block = draft->recipe.min_block;
        scheme.max_block = draft->recipe.max_block;
    }
    bf_recipe_set_scheme(&draft->recipe, scheme);
    draft->places[BF_FIELD_SCHEME] = top->places[BF_FIELD_FAMILY];
}

static void copy_field(bf_draft *draft, const bf_draft *top, bf_field field)
{
    switch (field) {
    case BF_FIELD_NAME:
        draft->name = top->name;
        break;
    case BF_FIELD_SCHEME:
        bf_recipe_set_scheme(&draft->recipe, top->recipe);
        break;
    case BF_FIELD_FAMILY:
        replace_family(draft, top);
        break;
    case BF_FIELD_MIN_BLOCK:
        draft->recipe.min_block = top->recipe.min_block;
        break;
    case BF_FIELD_MAX_BLOCK:
        draft->recipe.max_block = top->recipe.max_block;
        break;
    case BF_FIELD_MEMORY:
        draft->recipe.memory = top->recipe.memory;
        draft->recipe.roots = top->recipe.roots;
        draft->recipe.root_count = top->recipe.root_count;
        break;
    case BF_FIELD_HEADER:
        draft->header = top->header;
        break;
    case BF_FIELD_REQUESTS:
        draft->requests = top->requests;
        break;
    case BF_FIELD_OBSERVED:
        draft->observed = top->observed;
        break;
    case BF_FIELD_LIFETIME:
        draft->protocol.lifetime = top->protocol.lifetime;
        break;
    case BF_FIELD_WARMUP:
        draft->protocol.warmup = top->protocol.warmup;
        break;
    case BF_FIELD_RUNS:
        draft->protocol.runs = top->protocol.runs;
        break;
    case BF_FIELD_SEED:
        draft->protocol.seed = top->protocol.seed;
        break;
    case BF_FIELD_FREE_LIST:
        draft->protocol.free_list = top->protocol.free_list;
        break;
    default:
        draft->protocol.split = top->protocol.split;
        break;
    }
}

void bf_draft_overlay(bf_draft *draft, const bf_draft *top)
{
    for (int field = 0; field < BF_FIELD_COUNT; field++) {
        if (bf_draft_has(top, (bf_field)field)) {
            copy_field(draft, top, (bf_field)field);
            draft->places[field] = top->places[field];
        }
    }
    if (top->origin.source != NULL) {
        draft->origin = top->origin;
    }
}

static bool is_complete(const bf_draft *draft, bool needs_memory, bf_error *error)
{
    const bf_recipe *recipe = &draft->recipe;
    if (!bf_draft_has(draft, BF_FIELD_SCHEME)) {
        return BF_REJECT_AT(error, draft->origin,
                            "no scheme is given; add \"scheme\": \"binary\" to the case, or pass "
                            "--scheme binary");
    }
    if (needs_memory && !bf_draft_has(draft, BF_FIELD_MEMORY)) {
        return BF_REJECT_AT(error, draft->origin,
                            "no memory is given; add \"memory\": \"16M\" to the case, or pass "
                            "--memory 16M");
    }
    if (!bf_draft_has(draft, BF_FIELD_REQUESTS)) {
        return BF_REJECT_AT(error, draft->origin,
                            "no requests are given; add \"requests\": {\"kind\": \"uniform\", "
                            "\"min\": 100, \"max\": 2000} to the case, or pass --requests "
                            "uniform:100..2000");
    }
    if (bf_draft_has(draft, BF_FIELD_MIN_BLOCK) &&
        (recipe->kind != BF_RECIPE_FAMILY || recipe->size_count > 0)) {
        return BF_REJECT_AT(error, draft->places[BF_FIELD_MIN_BLOCK],
                            "this scheme lists its own sizes; change them there");
    }
    if (bf_draft_has(draft, BF_FIELD_MAX_BLOCK) && recipe->kind == BF_RECIPE_SIZES) {
        return BF_REJECT_AT(error, draft->places[BF_FIELD_MAX_BLOCK],
                            "this scheme lists its own sizes; change them there");
    }
    return true;
}

bool bf_draft_is_complete(const bf_draft *draft, bf_error *error)
{
    return is_complete(draft, draft->recipe.kind != BF_RECIPE_SIZES, error);
}

bool bf_draft_is_complete_but_for_memory(const bf_draft *draft, bf_error *error)
{
    return is_complete(draft, false, error);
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

bool bf_case_unbuilt(bf_case *subject, const bf_draft *draft, bf_error *error)
{
    *subject = (bf_case){.name = draft->name,
                         .recipe = draft->recipe,
                         .header = draft->header,
                         .requests = draft->requests,
                         .protocol = draft->protocol,
                         .observed = draft->observed,
                         .pool = subject->pool};
    subject->protocol.has_warmup = bf_draft_has(draft, BF_FIELD_WARMUP);
    if (!bf_draft_has(draft, BF_FIELD_SEED)) {
        subject->protocol.seed = DEFAULT_SEED;
    }
    return bf_draft_is_complete(draft, error) &&
           (lifetimes_are_known(subject, error) ||
            BF_LOCATE(error, draft->places[BF_FIELD_REQUESTS]));
}

bool bf_case_from_draft(bf_case *subject, const bf_draft *draft, bf_error *error)
{
    if (!bf_case_unbuilt(subject, draft, error)) {
        return false;
    }
    if (!bf_scheme_init_for(&subject->scheme, &subject->recipe, subject->requests, subject->header,
                            error)) {
        const bool by_roots = draft->recipe.root_count > 0;
        return BF_LOCATE(error, draft->places[by_roots ? BF_FIELD_MEMORY : BF_FIELD_SCHEME]);
    }
    return bf_case_check_requests(subject, error) ||
           BF_LOCATE(error, draft->places[BF_FIELD_REQUESTS]);
}
