#include "write/account.h"

#include "bounds/account.h"
#include "model/misalignment.h"
#include "write/numbers.h"
#include "write/text.h"

enum { RUNS_A_LINE = 6 }; /* of usual sizes, so many fit in a terminal */

void bf_text_roots(bf_buffer *out, const bf_case *subject)
{
    const bf_scheme *scheme = &subject->scheme;
    if (scheme->run_count == 0 || (!subject->spec.has_base && !subject->spec.one_root)) {
        return;
    }
    bf_printf(out, "  roots     from address %s:", bf_grouped(scheme->runs[0].address).text);
    for (uint32_t i = 0; i < scheme->run_count; i++) {
        const bf_root_run *run = &scheme->runs[i];
        bf_puts(out, i > 0 && i % RUNS_A_LINE == 0 ? "\n            " : " ");
        if (run->count > 1) {
            bf_printf(out, "%s of ", bf_grouped(run->count).text);
        }
        bf_puts(out, bf_grouped(scheme->sizes[run->size]).text);
        bf_puts(out, i + 1 < scheme->run_count ? ";" : "\n");
    }
}

void bf_text_account(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds)
{
    if (!bounds->has_external || !bf_scheme_spec_reserves(&subject->spec)) {
        return;
    }
    const uint64_t whole = bf_scheme_whole(&subject->scheme);
    bf_account accounts[BF_BOUND_COUNT];
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        bf_account_init(&accounts[b], &subject->scheme, bounds, (bf_bound)b);
    }
    bf_grid grid = {0};
    mpq_t share;
    mpq_init(share);
    BF_GRID_ROW(&grid, "of all %s\tlower\timproved upper\tupper", bf_grouped(whole).text);
    for (int part = 0; part < BF_ACCOUNT_PARTS; part++) {
        bf_puts(&grid.cells, bf_account_names[part]);
        for (int b = 0; b < BF_BOUND_COUNT; b++) {
            mpq_set_ui(share, 1, whole);
            mpq_mul(share, share, accounts[b].words[part].value);
            bf_printf(&grid.cells, "\t%s", bf_exact_percent(share).text);
        }
        bf_puts(&grid.cells, "\n");
    }
    bf_grid_flush_below(out, &grid, "lrrr");
    mpq_clear(share);
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        bf_account_clear(&accounts[b]);
    }
}

void bf_text_slabs(bf_buffer *out, const bf_case *subject, const bf_demand *demand)
{
    const uint64_t slab = subject->spec.slab;
    if (slab == 0) {
        return;
    }
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "block size\tin a slab\ttail\tof the slab\twith rounding\tat worst");
    for (uint32_t s = 0; s <= demand->largest; s++) {
        if (bf_demand_requests(demand, s)) {
            const uint64_t size = subject->scheme.sizes[s];
            bf_slab_waste waste;
            bf_slab_waste_init(&waste, subject, demand, s);
            BF_GRID_ROW(&grid, "%s\t%s\t%s\t%s\t%s\t%s", bf_grouped(size).text,
                        bf_grouped(slab / size).text, bf_grouped(slab % size).text,
                        bf_exact_percent(waste.tail.value).text,
                        bf_exact_percent(waste.together.value).text,
                        bf_exact_percent(waste.worst.value).text);
            bf_slab_waste_clear(&waste);
        }
    }
    bf_grid_flush_below(out, &grid, "rrrrrr");
    bf_figure together;
    bf_figure_init(&together);
    bf_slabs_waste(&together, subject, demand);
    BF_PARAGRAPH(out, "Tails and rounding together waste %s of full slabs of %s.",
                 bf_exact_percent(together.value).text, bf_grouped(slab).text);
    bf_figure_clear(&together);
}

static void json_roots(bf_json_writer *writer, const bf_case *subject)
{
    const bf_scheme *scheme = &subject->scheme;
    bf_json_open(writer, "roots", "[");
    for (uint32_t i = 0; i < scheme->run_count; i++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_count(writer, "address", scheme->runs[i].address);
        bf_json_count(writer, "size", scheme->sizes[scheme->runs[i].size]);
        bf_json_count(writer, "count", scheme->runs[i].count);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
    bf_aligned_memory aligned;
    if (bf_case_is_misaligned(&aligned, subject)) {
        bf_json_open(writer, "if_aligned", "{ ");
        bf_json_count(writer, "base", aligned.base);
        bf_json_count(writer, "max_block", aligned.max_block);
        bf_json_count(writer, "memory", aligned.memory);
        bf_json_close(writer, "}");
    }
    writer->out->failed |= aligned.out_of_memory;
}

static void json_slabs(bf_json_writer *writer, const bf_case *subject, const bf_demand *demand)
{
    bf_figure together;
    bf_figure_init(&together);
    bf_slabs_waste(&together, subject, demand);
    bf_json_open(writer, "slab", "{");
    bf_json_count(writer, "size", subject->spec.slab);
    bf_json_figure(writer, "together", &together);
    bf_json_close(writer, "}");
    bf_figure_clear(&together);
}

void bf_json_account(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds)
{
    const bf_scheme_spec *spec = &subject->spec;
    if (spec->slab > 0) {
        json_slabs(writer, subject, &bounds->demand);
    }
    if (!bounds->has_external) {
        return;
    }
    if (spec->has_base) {
        bf_json_count(writer, "base", spec->base);
    }
    if (spec->metadata > 0) {
        bf_json_count(writer, "metadata_bits", spec->metadata);
        bf_json_count(writer, "metadata_words", subject->scheme.metadata_words);
    }
    if (spec->has_base || spec->one_root) {
        json_roots(writer, subject);
    }
    bf_json_open(writer, "account", "{");
    bf_json_count(writer, "memory", bf_scheme_whole(&subject->scheme));
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        bf_account account = {0};
        bf_account_init(&account, &subject->scheme, bounds, (bf_bound)b);
        bf_json_open(writer, bf_bound_names[b], "{");
        for (int part = 0; part < BF_ACCOUNT_PARTS; part++) {
            bf_json_figure(writer, bf_account_names[part], &account.words[part]);
        }
        bf_json_close(writer, "}");
        bf_account_clear(&account);
    }
    bf_json_close(writer, "}");
}

void bf_json_slab(bf_json_writer *writer, const bf_case *subject, const bf_demand *demand,
                  uint32_t size)
{
    const uint64_t slab = subject->spec.slab;
    if (slab == 0) {
        return;
    }
    bf_slab_waste waste;
    bf_slab_waste_init(&waste, subject, demand, size);
    bf_json_open(writer, "slab", "{");
    bf_json_count(writer, "blocks", slab / subject->scheme.sizes[size]);
    bf_json_count(writer, "tail_words", slab % subject->scheme.sizes[size]);
    bf_json_figure(writer, "tail", &waste.tail);
    bf_json_figure(writer, "together", &waste.together);
    bf_json_figure(writer, "worst", &waste.worst);
    bf_json_close(writer, "}");
    bf_slab_waste_clear(&waste);
}
