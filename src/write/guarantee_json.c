#include <math.h>

#include "write/guarantee.h"

static void put_question(bf_json_writer *writer, const bf_guarantee_view *view,
                         const bf_guarantee *result)
{
    const bf_guarantee_options *options = view->options;
    bf_json_text(writer, "name", view->subject->name);
    bf_json_count(writer, "header", view->subject->header);
    bf_json_text(writer, "peak_of", bf_peak_of_names[options->peak_of]);
    bf_json_flag(writer, "peak_from_trace", options->trace != NULL && options->peak == 0);
    bf_json_count_or_null(writer, "each", options->each);
    bf_json_flag(writer, "counts", options->counted);
    bf_json_lines(writer, "notes", view->notes);
    bf_buffer assumed = {0};
    bf_put_assumptions(&assumed, view->subject, result);
    bf_json_lines_flush(writer, "assumes", &assumed);
}

static void put_arenas(bf_json_writer *writer, const bf_guarantee *result)
{
    bf_json_count_or_null(writer, "peak", result->peak);
    bf_json_count(writer, "max_block", result->max_block);
    bf_json_count_or_null(writer, "safe", result->safe);
    bf_json_number(writer, "ratio",
                   result->safe > 0 ? (double)result->safe / (double)result->basis : NAN);
    bf_json_count_or_null(writer, "fails", result->fails);
    bf_json_count_or_null(writer, "trace_needs", result->trace_needs);
    bf_json_flag(writer, "trivial", result->proof.trivial);
    bf_json_flag(writer, "settled", result->proof.settled);
    bf_json_flag(writer, "witness_too_long", result->attack.too_long);
}

static void put_steps(bf_json_writer *writer, const bf_proof *proof)
{
    bf_json_count(writer, "certificates", proof->certificates);
    bf_json_open(writer, "steps", "[");
    for (size_t i = 0; i < proof->step_count; i++) {
        const bf_proof_step *step = &proof->steps[i];
        bf_json_open(writer, NULL, "{ ");
        bf_json_text(writer, "what", step->what);
        bf_json_text(writer, "bound", step->bound);
        bf_json_count_or_null(writer, "request", step->request);
        bf_json_count_if(writer, "source", step->request > 0, step->source);
        bf_json_count_if(writer, "gain", step->request > 0, step->gain);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}

void bf_json_guarantee(bf_json_writer *writer, const bf_guarantee_view *view,
                       const bf_guarantee *result)
{
    static const char *const verdicts[] = {
        [BF_GATE_NONE] = NULL,           [BF_GATE_SAFE] = "safe",
        [BF_GATE_UNPROVEN] = "unproven", [BF_GATE_TRACE_FAILS] = "fails",
        [BF_GATE_OUTGROWN] = "fails",    [BF_GATE_TOO_SMALL] = "fails"};
    put_question(writer, view, result);
    put_arenas(writer, result);
    bf_json_count_or_null(writer, "memory", view->options->memory);
    bf_json_text(writer, "verdict", verdicts[result->gate]);
    bf_json_count_or_null(writer, "better_max_block", result->other_top);
    if (view->explain) {
        put_steps(writer, &result->proof);
    }
}

void bf_json_ranking(bf_json_writer *writer, const bf_guarantee_view *view,
                     const bf_ranking *ranking)
{
    put_question(writer, view, NULL);
    bf_json_open(writer, "families", "[");
    for (size_t i = 0; i < ranking->count; i++) {
        const bf_ranked_family *row = &ranking->rows[i];
        bf_json_open(writer, NULL, "{");
        bf_json_text(writer, "family", bf_family_names[row->family]);
        put_arenas(writer, &row->worst);
        bf_json_number(writer, "total_lower", row->total_lower);
        bf_json_number(writer, "total_improved_upper", row->total_improved_upper);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}
