/* The audit of a log, as JSON. */
#include "write/audit.h"
#include "write/results.h"

static const char *const cause_names[] = {"header", "base", "min_block"};

static void json_violations(bf_json_writer *writer, const bf_audit *audit)
{
    bf_json_count(writer, "violation_count", audit->violation_count);
    bf_json_open(writer, "violations", "[");
    const size_t kept = bf_min(audit->violation_count, BF_KEPT_VIOLATIONS);
    for (const bf_violation *v = audit->violations; v < audit->violations + kept; v++) {
        const bf_finding *finding = &v->finding;
        bf_json_open(writer, NULL, "{");
        bf_json_count(writer, "line", v->event.line);
        bf_json_text(writer, "kind", bf_violation_names[finding->kind]);
        bf_json_count_if(writer, "address",
                         finding->kind != BF_NEEDLESS_FAILURE && v->event.address != BF_NO_ADDRESS,
                         v->event.address);
        bf_json_count_if(writer, "size", finding->kind != BF_BAD_FREE, v->event.words);
        bf_json_count_or_null(writer, "other_line", finding->other_line);
        bf_buffer text = {0};
        bf_describe_violation(&text, &audit->heap, v);
        bf_json_text_flush(writer, "message", &text);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}

static void json_causes(bf_json_writer *writer, const bf_audit *audit)
{
    bf_json_open(writer, "causes", "[");
    for (int cause = 0; cause < BF_OTHER_READINGS; cause++) {
        if (audit->causes.holds[cause]) {
            const bf_audit_setup *setup = &audit->causes.heaps[cause].setup;
            bf_json_open(writer, NULL, "{ ");
            bf_json_text(writer, "cause", cause_names[cause]);
            if (cause == BF_CAUSE_MIN_BLOCK) {
                bf_json_count(writer, "min_block", setup->spec.min_block);
            } else {
                bf_json_count(writer, setup->origin > 0 ? "offsets_from" : "base",
                              setup->origin + setup->spec.base);
                bf_json_count(writer, "header", setup->header);
            }
            bf_json_close(writer, "}");
        }
    }
    if (bf_audit_missed_merges(audit)) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_text(writer, "cause", "missed_merge");
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}

static void json_clean_log(bf_json_writer *writer, const bf_audit *audit)
{
    bf_json_open(writer, "measured", "{");
    bf_json_number(writer, "internal", bf_audit_internal(audit));
    bf_json_number(writer, "external", bf_audit_external(audit));
    bf_json_count(writer, "failures", audit->failures);
    bf_json_count(writer, "peak_block_words", audit->peak_words);
    bf_json_close(writer, "}");
    bf_json_open(writer, "same_addresses", "[");
    for (const bf_audit_setting *s = audit->settings; s < audit->settings + BF_AUDIT_SETTINGS;
         s++) {
        if (s->agrees) {
            bf_json_open(writer, NULL, "{ ");
            bf_json_text(writer, "free_list", bf_free_list_names[s->free_list]);
            bf_json_text(writer, "split", bf_split_names[s->split]);
            bf_json_close(writer, "}");
        }
    }
    bf_json_close(writer, "]");
}

void bf_json_audit(bf_json_writer *writer, const bf_audit *audit, const char *path,
                   const bf_workload *workload)
{
    bf_json_text(writer, "verdict", bf_verdict_name(audit->violation_count == 0));
    bf_json_open(writer, "checks", "[");
    for (int kind = 0; kind < BF_VIOLATION_KINDS; kind++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_text(writer, "name", bf_violation_names[kind]);
        bf_json_flag(writer, "passed", audit->counts[kind] == 0);
        bf_json_flag(writer, "conclusive", audit->heap.tested[kind] > 0);
        bf_json_count(writer, "events", audit->heap.tested[kind]);
        bf_json_count(writer, "observed", audit->counts[kind]);
        bf_json_count(writer, "low", 0);
        bf_json_count(writer, "high", 0);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
    bf_json_open(writer, "log", "{");
    bf_json_text(writer, "source", path);
    bf_json_text(writer, "source_format", workload->format);
    bf_json_count(writer, "events", audit->events);
    bf_json_flag(writer, "after_header", audit->setup.after_header);
    bf_json_count(writer, "excused_failures", audit->heap.excused);
    json_violations(writer, audit);
    json_causes(writer, audit);
    if (audit->violation_count == 0 && audit->allocations > 0) {
        json_clean_log(writer, audit);
    }
    bf_buffer notes = {0};
    bf_audit_notes(&notes, audit, workload);
    bf_json_lines_flush(writer, "notes", &notes);
    bf_json_close(writer, "}");
    if (audit->predicted) {
        bf_json_bounds_document(writer, "bounds", &audit->subject, &audit->bounds);
    }
}
