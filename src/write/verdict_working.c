/* The kernel's test of each zone, as a table and in JSON. */
#include <stdio.h>

#include "snapshot/holders.h"
#include "write/render.h"
#include "write/verdict.h"

static const char *result_of(const bf_zone_test *test, bool for_json)
{
    static const char *const results[][2] = {{"open; no block", "no_block"},
                                             {"open; too few blocks", "too_few_blocks"},
                                             {"open; blocks reserved", "reserved"},
                                             {"open; lists not shown", "no_lists"},
                                             {"open; has a block", "block_free"}};
    if (test->zone->access == BF_ON_OTHER_NODE) {
        return for_json ? "other_node" : "not its node";
    }
    if (test->zone->access == BF_ZONE_TOO_HIGH) {
        return for_json ? "zone_too_high" : "not for it";
    }
    if (test->borderline && !test->above) {
        return "borderline";
    }
    if (!test->above) {
        return "closed";
    }
    if (test->zone->marks == NULL || test->zone->reserve == BF_NOT_GIVEN) {
        return for_json ? "unknown" : "cannot tell";
    }
    return results[test->block][for_json];
}

enum { FIGURES = 6 };

/* In pages. Only the free memory matters of a zone that the request may not use. */
static void figures_of(uint64_t figures[FIGURES], const bf_zone_test *test)
{
    const uint64_t all[FIGURES] = {test->free,
                                   test->cma,
                                   test->high_atomic,
                                   test->usable,
                                   test->zone->marks != NULL ? test->mark : BF_NOT_GIVEN,
                                   test->zone->reserve};
    for (int i = 0; i < FIGURES; i++) {
        figures[i] = i == 0 || test->zone->access == BF_MAY_USE ? all[i] : BF_NOT_GIVEN;
    }
}

void bf_put_working(bf_buffer *out, bf_format format, const bf_snapshot *snapshot,
                    const bf_diagnosis *diagnosis)
{
    static const char *const titles[] = {"node",   "zone", "free",    "CMA",   "atomic",
                                         "usable", "mark", "reserve", "result"};
    bf_renderer table = {.out = out, .format = format, .fitted = true, .caption = ""};
    for (size_t c = 0; c < BF_COUNT(titles); c++) {
        bf_render_column(
            &table, (bf_rendered_column){.title = titles[c], .words = c == 1 || c == FIGURES + 2});
    }
    bf_render_head(&table);
    for (const bf_zone_test *test = diagnosis->tests;
         test < diagnosis->tests + diagnosis->reach.count; test++) {
        bf_render_cell(&table, bf_plain(test->zone->node).text);
        bf_render_cell(&table, test->zone->name);
        uint64_t figures[FIGURES];
        figures_of(figures, test);
        for (int i = 0; i < FIGURES; i++) {
            bf_render_cell(&table,
                           figures[i] != BF_NOT_GIVEN ? bf_in_kb(snapshot, figures[i]).text : "-");
        }
        bf_render_cell(&table, result_of(test, false));
        bf_render_end_row(&table);
    }
    bf_render_foot(&table, "");
}

static void write_working(bf_json_writer *writer, const bf_diagnosis *diagnosis)
{
    static const char *const keys[FIGURES] = {"free",   "cma",  "high_atomic",
                                              "usable", "mark", "lowmem_reserve"};
    bf_json_open(writer, "working", "[");
    for (const bf_zone_test *test = diagnosis->tests;
         test < diagnosis->tests + diagnosis->reach.count; test++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_count(writer, "node", test->zone->node);
        bf_json_text(writer, "zone", test->zone->name);
        uint64_t figures[FIGURES];
        figures_of(figures, test);
        for (int i = 0; i < FIGURES; i++) {
            bf_json_count_if(writer, keys[i], figures[i] != BF_NOT_GIVEN, figures[i]);
        }
        bf_json_text(writer, "result", result_of(test, true));
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}

static void write_holders(bf_json_writer *writer, const bf_holders *holders)
{
    bf_json_open(writer, "holders", "[");
    for (size_t i = 0; i < holders->count; i++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_text(writer, "holder", bf_holder_key(holders->list[i].holder));
        bf_json_count(writer, "bytes", holders->list[i].bytes);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}

void bf_json_verdict(bf_json_writer *writer, const char *key, const bf_snapshot *snapshot,
                     const bf_diagnosis *diagnosis)
{
    static const char *const causes[] = {"low_memory", "fragmentation", "reserved", "block_free",
                                         "too_large",  "cgroup",        "vmalloc",  "unknown"};
    static const char *const events[] = {NULL, "failure", "oom_kill", "stall", "vmalloc"};
    static const char *const lacks[] = {NULL,       "withheld", "marks", "mode",  "lowmem_reserve",
                                        "nodemask", "node",     "types", "lists", "zone"};
    const bf_page_request *request = &diagnosis->request;
    const bool has_zone = diagnosis->zone != NULL && diagnosis->cause != BF_FAILURE_UNKNOWN;
    bf_json_open(writer, key, "{");
    bf_json_count(writer, "order", request->order);
    bf_json_count_or_null(writer, "size", request->size);
    bf_json_flag(writer, "failed", request->event != BF_EVENT_NONE);
    bf_json_text(writer, "event", events[request->event]);
    bf_json_text(writer, "cause", causes[diagnosis->cause]);
    bf_json_text(writer, "lacks", lacks[diagnosis->lack]);
    bf_json_count_if(writer, "node", has_zone, has_zone ? diagnosis->zone->zone->node : 0);
    bf_json_text(writer, "zone", has_zone ? diagnosis->zone->zone->name : NULL);
    bf_buffer text = {0};
    bf_describe_cause(&text, snapshot, diagnosis);
    bf_json_text_flush(writer, "sentence", &text);
    bf_describe_remedy(&text, snapshot, diagnosis);
    bf_json_text_flush(writer, "remedy", &text);
    if (diagnosis->need > 0) {
        bf_json_count(writer, "need", diagnosis->need);
        bf_json_count(writer, "servable", diagnosis->servable);
    }
    if (bf_has_working(snapshot, diagnosis)) {
        write_working(writer, diagnosis);
        const bf_holders holders = bf_find_holders(snapshot, &diagnosis->reach);
        write_holders(writer, &holders);
    }
    bf_json_close(writer, "}");
}
