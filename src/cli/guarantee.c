#include "write/guarantee.h"

#include "cli/cli.h"
#include "cli/idle.h"
#include "cli/output.h"
#include "guarantee/setup.h"

/* In percent of the adversary's usual work. The quick one keeps the command near a second. */
enum { QUICK_EFFORT = 2, FULL_EFFORT = 100 };

static bool read_question(bf_guarantee_setup *q, cli_run *run)
{
    const bool writes_trace = cli_given(run, OPT_WITNESS);
    const bf_scheme_spec *given = &run->flags.fields.spec;
    q->options = (bf_guarantee_options){
        .peak = cli_number(run, OPT_PEAK, 0),
        .peak_of = (bf_peak_of)cli_number(run, OPT_PEAK_OF, BF_PEAK_OF_REQUESTS),
        .each = cli_number(run, OPT_EACH, 0),
        .counted = cli_given(run, OPT_COUNTS),
        .memory = given->memory,
        .work = BF_PROOF_WORK,
        .attack = true,
        .wants_witness = writes_trace,
        .effort = cli_number(run, OPT_EFFORT, writes_trace ? FULL_EFFORT : QUICK_EFFORT)};
    if (given->root_count > 0) {
        return BF_REJECT(&run->error,
                         "--memory: a guarantee judges one size, and no list of roots; "
                         "if their sum is cut into the same blocks, pass that");
    }
    if ((q->options.counted && !cli_enter(run, MODE_COUNTED)) ||
        !bf_guarantee_setup_load(q, cli_operand(run), cli_text(run, OPT_COUNTS), &run->flags,
                                 &run->error)) {
        return false;
    }
    cli_enter_if(run, !bf_guarantee_has_peak(&q->options), MODE_NO_PEAK);
    return true;
}

static bf_guarantee_view view_of(const bf_guarantee_setup *q, const cli_run *run)
{
    return (bf_guarantee_view){&q->subject, &q->options, bf_buffer_text(&q->notes),
                               cli_given(run, OPT_EXPLAIN)};
}

static bool rank(bf_guarantee_setup *q, cli_run *run)
{
    if (!cli_enter(run, MODE_RANKING)) {
        return false;
    }
    bf_ranking ranking;
    const bool ok = bf_ranking_init(&ranking, &q->subject, &q->options, &run->job, &run->error);
    bf_puts(&q->notes, bf_buffer_text(&ranking.notes));
    if (ok) {
        bf_put_broken_limits(&q->notes, &q->options, &ranking.rows[0].worst);
    }
    const bf_guarantee_view view = view_of(q, run);
    if (ok && run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_ranking(&run->writer, &view, &ranking);
        bf_json_close(&run->writer, "}");
    } else if (ok) {
        bf_text_ranking(&run->out, &view, &ranking);
    }
    bf_ranking_clear(&ranking);
    return ok;
}

static void enter_modes(cli_run *run, const bf_guarantee_setup *q, const bf_guarantee *result)
{
    bf_scheme_spec given = q->subject.spec;
    given.memory = result->memory_top >= result->max_block ? q->options.memory : 0;
    cli_enter_if(run, !cli_max_block_matters(&given), MODE_UNCAPPED);
    cli_enter_if(run, result->fails == 0, MODE_NO_FAILURE);
    cli_enter_if(run,
                 result->gate == BF_GATE_TOO_SMALL || result->safe == 0 || result->attack.too_long,
                 MODE_NO_ATTACK);
    cli_enter_if(run, !result->attacked, MODE_PROVEN);
    cli_enter_if(run, q->options.effort == 0, MODE_NO_CHANCE);
}

static bool answer(bf_guarantee_setup *q, cli_run *run, cli_file *witness, bool *written)
{
    bf_guarantee result;
    bool ok = bf_guarantee_init(&result, &q->subject, &q->options, &run->job, &run->error);
    *written = ok && q->options.wants_witness && result.fails > 0;
    if (*written) {
        bf_buffer text = {0};
        bf_put_witness(&text, &result);
        ok = cli_file_send(witness, &text, &run->error);
        bf_buffer_clear(&text);
    }
    if (ok) {
        enter_modes(run, q, &result);
        bf_put_broken_limits(&q->notes, &q->options, &result);
        const bf_guarantee_view view = view_of(q, run);
        if (run->format == BF_JSON) {
            bf_json_open_document(&run->writer, NULL);
            bf_json_guarantee(&run->writer, &view, &result);
            bf_json_close(&run->writer, "}");
        } else {
            bf_text_guarantee(&run->out, &view, &result);
        }
        const bool passes = result.gate == BF_GATE_NONE || result.gate == BF_GATE_SAFE;
        run->status = passes ? EXIT_DONE : EXIT_DISAGREEMENT;
    }
    bf_guarantee_clear(&result);
    return ok;
}

/* The witness's file is opened first, so that a bad path is refused before a long search. */
static bool answer_with_witness(bf_guarantee_setup *q, cli_run *run)
{
    const char *path = cli_text(run, OPT_WITNESS);
    cli_file *witness = NULL;
    if (path != NULL && !cli_file_open(&witness, path, &run->error)) {
        return false;
    }
    bool written = false;
    const bool ok = answer(q, run, witness, &written);
    const bool kept = cli_file_close(witness, ok && written, &run->error);
    return written ? kept : ok;
}

static bool run_guarantee(cli_run *run)
{
    bf_guarantee_setup q = {0};
    bool ok = read_question(&q, run);
    if (ok) {
        ok = q.has_scheme ? answer_with_witness(&q, run) : rank(&q, run);
    }
    bf_guarantee_setup_clear(&q);
    return ok;
}

const cli_command cli_guarantee = {
    .id = GUARANTEE,
    .name = "guarantee",
    .operands = "[CASE]",
    .summary = "An arena that provably never fails, and a trace that fails in less",
    .example = "buddyfrag guarantee --scheme binary --requests uniform:16..1024 --peak 64K",
    .run = run_guarantee};
