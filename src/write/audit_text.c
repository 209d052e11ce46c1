/* The audit of a log, in words. */
#include "write/audit.h"

#include <inttypes.h>
#include <stdio.h>

#include "write/case_notes.h"
#include "write/numbers.h"
#include "write/text.h"

enum { SHOWN_VIOLATIONS = 3 }; /* with their pictures, they fill a screen */

/* Small addresses are offsets, which people log in decimal; large ones are pointers. */
static bf_digits address_text(uint64_t address)
{
    bf_digits digits;
    (void)snprintf(digits.text, sizeof digits.text, address >> 24 == 0 ? "%" PRIu64 : "0x%" PRIx64,
                   address);
    return digits;
}

static void put_extent(bf_buffer *out, const bf_audit_heap *heap, bf_extent extent)
{
    bf_printf(out, "%s..%s", address_text(heap->base + extent.start).text,
              address_text(heap->base + extent.end - 1).text);
}

static void describe_bad_free(bf_buffer *out, const bf_audit_heap *heap, const bf_violation *v)
{
    if (v->event.address == BF_NO_ADDRESS) {
        bf_puts(out, "The block that is freed is not live.");
        return;
    }
    bf_printf(out, "%s is freed, but no live block has that address.",
              address_text(v->event.address).text);
    if (v->finding.other_line != 0) {
        bf_puts(out, " It is inside ");
        put_extent(out, heap, v->finding.other);
        bf_printf(out, ", from line %" PRIu64 ".", v->finding.other_line);
    }
}

void bf_describe_violation(bf_buffer *out, const bf_audit_heap *heap, const bf_violation *v)
{
    const bf_finding *finding = &v->finding;
    if (finding->kind == BF_BAD_FREE) {
        describe_bad_free(out, heap, v);
        return;
    }
    bf_printf(out, "A request of %s", bf_grouped(v->event.words).text);
    if (finding->size != BF_NONE) {
        bf_printf(out, " (a block of %s)", bf_grouped(heap->scheme.sizes[finding->size]).text);
    }
    if (finding->kind == BF_NEEDLESS_FAILURE) {
        bf_puts(out, " fails, though the legal block ");
        put_extent(out, heap, finding->own);
        bf_puts(out, " is wholly free.");
        return;
    }
    bf_printf(out, " gets %s, ", address_text(v->event.address).text);
    if (finding->kind == BF_OVERLAP) {
        bf_puts(out, "which runs into ");
        put_extent(out, heap, finding->other);
        bf_printf(out, ", live since line %" PRIu64 ".", finding->other_line);
    } else if (finding->kind == BF_OUTSIDE) {
        bf_puts(out, "which does not lie within the arena, ");
        put_extent(out, heap, (bf_extent){0, heap->legal.end});
        bf_puts(out, ".");
    } else if (finding->size == BF_NONE) {
        bf_printf(out, "but the largest block is %s.",
                  bf_grouped(bf_scheme_largest(&heap->scheme)).text);
    } else {
        bf_puts(out, "where no splitting makes a block of that size.");
    }
}

static void describe_cause(bf_buffer *out, const bf_audit *audit, bf_log_cause cause)
{
    const bf_audit_setup *setup = &audit->causes.heaps[cause].setup;
    if (cause == BF_CAUSE_HEADER) {
        bf_printf(out, "a header before the pointer. With a header of %" PRIu64, setup->header);
    } else if (cause == BF_CAUSE_MIN_BLOCK) {
        bf_printf(out, "another smallest block. With a min_block of %" PRIu64,
                  setup->spec.min_block);
    } else {
        if (setup->spec.has_base) {
            bf_printf(out, "a base address. With a base of %s",
                      address_text(setup->spec.base).text);
        } else {
            bf_printf(out,
                      "a base address, from which blocks are aligned. With no base in the case, "
                      "addresses logged as offsets from %s",
                      address_text(setup->origin).text);
        }
        if (setup->header != audit->setup.header) {
            bf_printf(out, " and a header of %" PRIu64, setup->header);
        }
    }
    bf_puts(out, ", the log has no violation.");
}

static void text_causes(bf_buffer *out, const bf_audit *audit)
{
    const char *lead = "Likely cause: ";
    for (int cause = 0; cause < BF_OTHER_READINGS; cause++) {
        if (audit->causes.holds[cause]) {
            bf_buffer text = {0};
            bf_puts(&text, lead);
            describe_cause(&text, audit, (bf_log_cause)cause);
            bf_paragraph_flush(out, &text);
            lead = "Or: ";
        }
    }
    if (bf_audit_missed_merges(audit)) {
        BF_PARAGRAPH(out,
                     "%sa missed merge. Every violation is a failure beside free memory that came "
                     "back in pieces.",
                     lead);
    }
}

static void text_violations(bf_buffer *out, const bf_audit *audit)
{
    const size_t shown = bf_min(audit->violation_count, SHOWN_VIOLATIONS);
    for (const bf_violation *v = audit->violations; v < audit->violations + shown; v++) {
        bf_buffer text = {0};
        bf_printf(&text, "Line %" PRIu64 ", %s: ", v->event.line,
                  bf_violation_names[v->finding.kind]);
        bf_describe_violation(&text, &audit->heap, v);
        bf_paragraph_flush(out, &text);
        if (*v->picture != '\0') {
            bf_printf(out,
                      "    %s\n    %s\n    from %s, %s to a cell; # is in use, ^ is the place\n",
                      v->picture, v->marks, address_text(audit->heap.base + v->picture_start).text,
                      bf_grouped(v->cell_words).text);
        }
    }
    text_causes(out, audit);
    BF_PARAGRAPH(out, "Inconsistent: %s violation%s.%s", bf_grouped(audit->violation_count).text,
                 audit->violation_count == 1 ? "" : "s",
                 audit->violation_count == 1 ? ""
                                             : " Mend the first: the others may follow from it.");
}

static void text_figures(bf_buffer *out, const bf_audit *audit)
{
    const bf_bounds *bounds = &audit->bounds;
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "fragmentation\tmeasured\tpredicted");
    BF_GRID_ROW(&grid, "internal\t%s\t%s", bf_percent(bf_audit_internal(audit)).text,
                audit->predicted ? bf_exact_percent(bounds->internal.value).text : "-");
    const bool measured = audit->failures > 0 && audit->heap.unplaced == 0;
    bf_printf(&grid.cells, "external\t%s\t",
              measured ? bf_percent(bf_audit_external(audit)).text : "-");
    if (audit->predicted) {
        BF_GRID_ROW(&grid, "%s to %s", bf_exact_percent(bounds->external[BF_LOWER].value).text,
                    bf_exact_percent(bounds->external[BF_UPPER].value).text);
    } else {
        BF_GRID_ROW(&grid, "-");
    }
    bf_grid_flush_below(out, &grid, "lrr");
    bf_buffer text = {0};
    bf_puts(
        &text,
        measured
            ? "External is the mean share of the memory that was free when a request failed. The "
              "bounds are for a large memory, so it may lie outside them. "
            : "External fragmentation shows only where a request fails and every block is known. ");
    if (!audit->predicted) {
        bf_printf(&text, "There is no prediction: %s.", audit->no_prediction.message);
    } else if (audit->setup.requests == NULL) {
        bf_puts(&text, "The prediction is for the log's own sizes.");
    } else {
        bf_puts(&text, "The prediction is for the case's requests.");
    }
    if (audit->predicted) {
        bf_puts(&text, " ");
        bf_case_warning(&text, &audit->subject, bounds, NULL);
    }
    bf_paragraph_flush(out, &text);
}

static void text_settings(bf_buffer *out, const bf_audit *audit)
{
    bf_buffer text = {0};
    size_t agreeing = 0;
    uint64_t last = 0;
    for (const bf_audit_setting *s = audit->settings; s < audit->settings + BF_AUDIT_SETTINGS;
         s += 2) {
        last = bf_max(last, bf_max(s[0].differs, s[1].differs));
        if (!s[0].agrees && !s[1].agrees) {
            continue;
        }
        bf_puts(&text, agreeing++ == 0
                           ? "The reference allocator picks the same addresses with the free list "
                           : ", or ");
        bf_puts(&text, bf_free_list_names[s->free_list]);
        if (s[0].agrees != s[1].agrees) {
            bf_printf(&text, " (split %s)", bf_split_names[s[1].agrees]);
        }
    }
    if (agreeing == 0) {
        bf_printf(&text,
                  "No setting of the reference allocator picks the same addresses, which is no "
                  "fault. The closest differs at line %" PRIu64,
                  last);
    }
    bf_puts(&text, ".");
    bf_paragraph_flush(out, &text);
}

static void text_verdict(bf_buffer *out, const bf_audit *audit)
{
    bf_buffer text = {0};
    size_t untested = 0;
    for (int kind = 0; kind < BF_VIOLATION_KINDS; kind++) {
        if (audit->heap.tested[kind] == 0) {
            bf_puts(&text, untested++ == 0 ? "Consistent as far as it goes: no violation, but "
                                             "nothing in this log tests for "
                                           : ", ");
            bf_puts(&text, bf_violation_names[kind]);
        }
    }
    bf_puts(&text, untested == 0 ? "Consistent: no violation." : ".");
    bf_paragraph_flush(out, &text);
}

void bf_audit_notes(bf_buffer *out, const bf_audit *audit, const bf_workload *workload)
{
    bf_puts(out, bf_buffer_text(&workload->requests->notes));
    if (audit->heap.excused > 0) {
        bf_printf(out,
                  "Failures not judged: %s. A legal block lay wholly free, but with several rules "
                  "a size, a correct allocator may have cut that memory so that no merge makes the "
                  "block.\n",
                  bf_grouped(audit->heap.excused).text);
    }
    if (audit->heap.unplaced > 0) {
        bf_printf(out,
                  "Blocks whose address the log leaves out: %s. They are not audited, nor is any "
                  "failure after the first of them.\n",
                  bf_grouped(audit->heap.unplaced).text);
    }
}

static void text_heading(bf_buffer *out, const bf_audit *audit, const char *path,
                         const bf_workload *workload)
{
    const bf_audit_setup *setup = &audit->setup;
    bf_put_title(out, audit->subject.name);
    bf_puts(out, "  scheme  ");
    bf_scheme_spec_label(out, &setup->spec);
    bf_printf(out, ", header %s", bf_grouped(setup->header).text);
    if (setup->header > 0) {
        bf_puts(out, setup->after_header ? ", before each address" : ", at each address");
    }
    bf_puts(out, "\n  arena   ");
    put_extent(out, &audit->heap, (bf_extent){0, audit->heap.legal.end});
    bf_printf(out, ", top block %s\n  log     ",
              bf_grouped(bf_scheme_largest(&audit->heap.scheme)).text);
    bf_put_printable(out, path);
    bf_printf(out, " (%s), %s event%s\n", workload->format, bf_grouped(audit->events).text,
              audit->events == 1 ? "" : "s");
    bf_buffer notes = {0};
    bf_audit_notes(&notes, audit, workload);
    bf_notes_flush(out, &notes);
}

void bf_text_audit(bf_buffer *out, const bf_audit *audit, const char *path,
                   const bf_workload *workload)
{
    text_heading(out, audit, path, workload);
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "test\tevents\tviolations\tresult");
    for (int kind = 0; kind < BF_VIOLATION_KINDS; kind++) {
        const uint64_t tested = audit->heap.tested[kind];
        const char *clean = tested > 0 ? "pass" : "not tested";
        BF_GRID_ROW(&grid, "%s\t%s\t%s\t%s", bf_violation_names[kind], bf_grouped(tested).text,
                    bf_grouped(audit->counts[kind]).text, audit->counts[kind] > 0 ? "FAIL" : clean);
    }
    bf_grid_flush_below(out, &grid, "lrrl");
    if (audit->violation_count > 0) {
        text_violations(out, audit);
        return;
    }
    if (audit->allocations > 0) {
        text_figures(out, audit);
        text_settings(out, audit);
    }
    text_verdict(out, audit);
}
