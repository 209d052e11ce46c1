#include "model/case.h"

#include <inttypes.h>

#include "base/integer.h"
#include "model/misalignment.h"

enum { MAX_PIECES = 10000000 }; /* a round limit on the time that the exact sums take */

const char *const bf_free_list_names[] = {"queue", "stack", "lowest", NULL};
const char *const bf_measure_names[] = {"internal", "external", "total", NULL};
const char *const bf_split_names[] = {"smaller", "larger", NULL};

void bf_case_clear(bf_case *subject)
{
    bf_scheme_clear(&subject->scheme);

    bf_pool_clear(&subject->pool);
    *subject = (bf_case){0};
}

/* Wide bins that overlap could each span every block size. */
static bool check_pieces(const bf_case *subject, bf_error *error)
{
    uint64_t pieces = 0;
    for (size_t c = 0; c < subject->requests->count; c++) {
        const bf_component *component = &subject->requests->components[c];
        for (size_t i = 0; component->binned && i < component->bin_count; i++) {
            const bf_bin *bin = &component->bins[i];
            pieces += bf_scheme_size_for(&subject->scheme, bin->max + subject->header) -
                      bf_scheme_size_for(&subject->scheme, bin->min + subject->header);
        }
    }
    return pieces <= MAX_PIECES ||
           BF_RULE_OUT(
               error,
               "the bins cross more than %d block sizes in all; list fewer bins that overlap",
               MAX_PIECES);
}

bool bf_case_check_requests(const bf_case *subject, bf_error *error)
{
    const uint64_t request = bf_requests_largest(subject->requests);
    const uint64_t block = bf_scheme_largest(&subject->scheme);
    if (request + subject->header <= block) {
        return check_pieces(subject, error);
    }
    bf_aligned_memory aligned;
    if (bf_case_is_misaligned(&aligned, subject) &&
        request + subject->header <= aligned.max_block) {
        return BF_RULE_OUT(error,
                           "a request of %" PRIu64 " with a header of %" PRIu64
                           " is larger than the largest block, %" PRIu64
                           ", because no larger one is aligned to its size in a memory at %" PRIu64
                           "; with `base` %" PRIu64 " the largest is %" PRIu64,
                           request, subject->header, block, subject->spec.base, aligned.base,
                           aligned.max_block);
    }
    if (aligned.out_of_memory) {
        return BF_NO_MEMORY(error);
    }
    return BF_RULE_OUT(
        error,
        "a request of %" PRIu64 " with a header of %" PRIu64 " is larger than the "
        "largest block, %" PRIu64 "; %s, or leave such requests out with `max_request` %" PRIu64,
        request, subject->header, block,
        subject->scheme.memory == 0 ? "add a larger size" : "raise memory or max_block",
        block - bf_min(block, subject->header));
}

bool bf_case_check_splits(const bf_case *subject, const char *what, bf_error *error)
{
    return subject->scheme.memory > 0 ||
           BF_RULE_OUT(error,
                       "%s needs a scheme that splits, and this one is only size classes; use "
                       "bounds, or give a family or splits",
                       what);
}

bool bf_case_vary(bf_case *varied, const bf_case *subject, const bf_scheme_spec *spec,
                  uint64_t header, bf_error *error)
{
    *varied = (bf_case){.name = subject->name,
                        .spec = *spec,
                        .header = header,
                        .requests = subject->requests,
                        .protocol = subject->protocol};
    return bf_scheme_init_for(&varied->scheme, spec, varied->requests, header, error) &&
           bf_case_check_requests(varied, error);
}

bf_lifetime bf_case_lifetime(const bf_case *subject, size_t component)
{
    const bf_lifetime own = subject->requests->components[component].lifetime;
    return own.kind == BF_LIFETIME_DEFAULT ? subject->protocol.lifetime : own;
}

void bf_case_stored_rate(mpq_t rate, const bf_case *subject, size_t component)
{
    const bf_lifetime lifetime = bf_case_lifetime(subject, component);
    mpq_set_ui(rate, lifetime.kind == BF_LIFETIME_DEFAULT ? 1 : lifetime.min + lifetime.max, 1);
    mpq_mul(rate, rate, subject->requests->components[component].rate);
}

void bf_scheme_spec_label(bf_buffer *out, const bf_scheme_spec *spec)
{
    if (spec->kind == BF_SPEC_SIZES) {
        bf_printf(out, "%zu size classes", spec->size_count);
        return;
    }
    if (spec->kind == BF_SPEC_SPLITS) {
        bf_printf(out, "custom (%zu rule%s", spec->split_count, spec->split_count == 1 ? "" : "s");
    } else if (spec->size_count > 0) {
        bf_printf(out, "%s (start", bf_family_names[spec->family]);
        for (size_t i = 0; i < spec->size_count; i++) {
            bf_printf(out, " %" PRIu64, spec->sizes[i]);
        }
    } else {
        bf_printf(out, "%s (min_block %" PRIu64, bf_family_names[spec->family], spec->min_block);
    }
    if (spec->kind == BF_SPEC_FAMILY && spec->lag != BF_DEFAULT_LAG) {
        bf_printf(out, ", lag %" PRIu64, spec->lag);
    }
    if (spec->max_block != 0) {
        bf_printf(out, ", max_block %" PRIu64, spec->max_block);
    }
    bf_puts(out, spec->one_root ? ", one root)" : ")");
}
