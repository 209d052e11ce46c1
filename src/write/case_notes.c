#include "write/case_notes.h"

#include <inttypes.h>

#include "model/misalignment.h"
#include "write/numbers.h"
#include "write/warning.h"

static void warn_of_leftover(bf_buffer *out, const bf_case *subject)
{
    const bf_scheme *scheme = &subject->scheme;
    const uint32_t size = bf_scheme_leftover_taken(scheme, subject->requests, subject->header);
    if (size != BF_NONE) {
        bf_warning_begin(out, BF_WARNING_LEFTOVER_ROOT);
        bf_printf(out,
                  "some requests take blocks of %" PRIu64 ", which the top block of %" PRIu64
                  " does not yield, so only the remainder of "
                  "the memory provides them. The figures hold for this memory alone. Add a rule "
                  "that yields that size, or list the roots.",
                  scheme->sizes[size], bf_scheme_largest(scheme));
    }
}

/* It names the larger of the allowance's two causes. */
static void warn_of_few_roots(bf_buffer *out, const bf_scheme *scheme, const bf_bounds *bounds)
{
    const bool by_rules =
        bounds->committed > 0 &&
        mpq_cmp_ui(bounds->allowance.value, 2 * bounds->committed, scheme->memory) <= 0;
    bf_warning_begin(out, BF_WARNING_FEW_ROOTS);
    bf_printf(out,
              "they %s. The external figure may lie outside them by about %s of the memory; "
              "estimate gives that figure.",
              by_rules ? "share a block among several rules, and a real block is split by one"
                       : "count fractions of a block, and it has room for only a few whole ones",
              bf_exact_percent(bounds->allowance.value).text);
}

void bf_case_warning(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                     const bf_estimate *estimate)
{
    const size_t start = out->length;
    warn_of_leftover(out, subject);
    if (bounds != NULL && bf_bounds_need_more_roots(bounds)) {
        bf_puts(out, out->length > start ? " " : "");
        warn_of_few_roots(out, &subject->scheme, bounds);
    } else if (estimate != NULL && bf_estimate_leaves_bounds(estimate, bounds)) {
        bf_puts(out, out->length > start ? " " : "");
        bf_warning_begin(out, BF_WARNING_ESTIMATE_OUTSIDE);
        bf_puts(out, "they allow neither for frees nor for an allocator that picks a poor rule. Go "
                     "by the estimate; check names the likely cause.");
    }
}

void bf_case_notes(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                   const bf_estimate *estimate)
{
    bf_puts(out, bf_buffer_text(&subject->requests->notes));
    bf_note_misalignment(out, subject);
    const size_t length = out->length;
    bf_case_warning(out, subject, bounds, estimate);
    bf_puts(out, out->length > length ? "\n" : "");
}
