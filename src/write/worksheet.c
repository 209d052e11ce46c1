#include <math.h>

#include "write/case.h"
#include "write/numbers.h"
#include "write/results.h"
#include "write/text.h"

typedef struct {
    bf_buffer *out;
    const bf_case *subject;
    const bf_bounds *bounds;
    const bf_worksheet *sheet;
    bf_digits memory; /* in units */
} page;

/* Whole numbers in full; others to at least `decimals` places and four significant digits. */
static bf_digits amount(const mpq_t value, unsigned decimals)
{
    if (mpz_cmp_ui(mpq_denref(value), 1) == 0) {
        return mpz_fits_ulong_p(mpq_numref(value)) ? bf_grouped(mpz_get_ui(mpq_numref(value)))
                                                   : bf_decimal(value, 1, 0);
    }
    double shifted = bf_nearest_double(value);
    for (unsigned places = 0; places < 30 && shifted < 1000; places++) {
        decimals = places + 1 > decimals ? places + 1 : decimals;
        shifted *= 10;
    }
    return bf_decimal(value, 1, decimals);
}

static bf_digits size_of(const page *p, uint32_t s)
{
    return bf_grouped(p->subject->scheme.sizes[s]);
}

static bool is_requested(const page *p, uint32_t s)
{
    return bf_demand_requests(&p->bounds->demand, s);
}

static void internal_sheet(const page *p)
{
    const bf_worksheet *sheet = p->sheet;
    BF_PARAGRAPH(p->out, "1. Internal fragmentation. Each request takes the smallest block that "
                         "holds it and its header.");
    bf_grid grid = {0};
    mpq_t asked;
    mpq_t given;
    mpq_t term;
    mpq_inits(asked, given, term, NULL);
    BF_GRID_ROW(&grid, "block size\tfrequency\tmean request");
    for (uint32_t s = p->bounds->demand.largest + 1; s-- > 0;) {
        BF_GRID_ROW(&grid, "%s\t%s\t%s", size_of(p, s).text,
                    is_requested(p, s) ? amount(sheet->frequency[s], 5).text : "-",
                    is_requested(p, s) ? amount(sheet->mean_request[s], 1).text : "-");
        mpq_mul(term, sheet->frequency[s], sheet->mean_request[s]);
        mpq_add(asked, asked, term);
    }
    bf_grid_flush_below(p->out, &grid, "rrr");
    mpq_set_ui(given, sheet->unit, 1);
    mpq_mul(given, given, sheet->units_stored);
    bf_printf(p->out, "\n  internal = 1 - requested / allocated = 1 - %s / %s = %s\n",
              amount(asked, 3).text, amount(given, 3).text,
              bf_exact_percent(p->bounds->internal.value).text);
    mpq_clears(asked, given, term, NULL);
}

/* Where rules compete, no one row need reach the optimum. */
static void packing_sheet(const page *p)
{
    const bf_scheme *scheme = &p->subject->scheme;
    const bf_packing *packing = &p->bounds->packing;
    bf_puts(p->out,
            "\n  The rows cannot all have their own best rules at once. These uses reach n. No\n"
            "  rule's parts are worth more than its block, and the stored blocks are worth\n"
            "  all that the roots are, so no larger n exists.\n");
    bf_grid grid = {0};
    mpq_t value;
    mpq_init(value);
    BF_GRID_ROW(&grid, "block size\tworth\tuses\tof the split into");
    for (uint32_t s = scheme->size_count; s-- > 0;) {
        bf_set_ratio(value, packing->price[s], packing->price[p->bounds->limiting]);
        bf_printf(&grid.cells, "%s\t%s", size_of(p, s).text, amount(value, 3).text);
        for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
            bf_set_ratio(value, packing->uses[r], packing->scale);
            bf_printf(&grid.cells, "%s\t%s\t", r > scheme->first_rule[s] ? "\n\t" : "",
                      amount(value, 3).text);
            bf_put_parts(&grid.cells, scheme, &scheme->rules[r]);
        }
        bf_puts(&grid.cells, "\n");
    }
    mpq_clear(value);
    bf_grid_flush_below(p->out, &grid, "rrrl");
}

static void put_external(const page *p, const char *name, const mpq_t n, bf_bound bound)
{
    bf_printf(p->out, "\n  n = %s\n  %s = (%s - %sn) / %s = %s\n", amount(n, 5).text, name,
              p->memory.text, amount(p->sheet->units_stored, 5).text, p->memory.text,
              bf_exact_percent(p->bounds->external[bound].value).text);
}

static void lower_sheet(const page *p)
{
    const bf_worksheet *sheet = p->sheet;
    BF_PARAGRAPH(
        p->out,
        "2. Lower bound: largest requests first. Each size is wanted n times its frequency. "
        "The remainder is the most blocks of a size that can still be had once it and all "
        "larger sizes are served, and it may not be negative. Space is counted in units "
        "of %s.",
        bf_grouped(sheet->unit).text);
    bf_grid grid = {0};
    bool reached = false;
    BF_GRID_ROW(&grid, "block size\trequests\tremainder\tbound on n");
    for (uint32_t s = p->bounds->demand.largest + 1; s-- > 0;) {
        const double bound = bf_nearest_double(sheet->bound[s]);
        const bool binds = is_requested(p, s) && bound == bf_nearest_double(sheet->n);
        reached |= binds;
        BF_GRID_ROW(&grid, "%s\t%s%s\t%s - %sn\t%s\t%s", size_of(p, s).text,
                    is_requested(p, s) ? amount(sheet->frequency[s], 5).text : "-",
                    is_requested(p, s) ? "n" : "", bf_grouped(sheet->most[s]).text,
                    amount(sheet->loss[s], 5).text,
                    is_requested(p, s) ? bf_decimal(sheet->bound[s], 1, 5).text : "-",
                    binds ? "*" : "");
    }
    bf_grid_flush_below(p->out, &grid, "rrrrl");
    if (!reached) {
        packing_sheet(p);
    }
    put_external(p, "lower", sheet->n, BF_LOWER);
}

static void upper_sheet(const page *p)
{
    const bf_worksheet *sheet = p->sheet;
    BF_PARAGRAPH(p->out,
                 "3. Upper bound: smallest requests first. No fragment is used, so each size "
                 "needs its own part of the memory, and the parts sum to 1.");
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "block size\tmost blocks\trequests\tpart of memory");
    for (uint32_t s = p->bounds->demand.largest + 1; s-- > 0;) {
        bf_printf(&grid.cells, "%s\t%s\t", size_of(p, s).text, bf_grouped(sheet->most[s]).text);
        if (is_requested(p, s)) {
            BF_GRID_ROW(&grid, "%sn\t%sn", amount(sheet->frequency[s], 5).text,
                        amount(sheet->proportion[s], 3).text);
        } else {
            BF_GRID_ROW(&grid, "-\t-");
        }
    }
    BF_GRID_ROW(&grid, "sum\t\t\t%sn", amount(sheet->proportion_sum, 3).text);
    bf_grid_flush_below(p->out, &grid, "rrrr");
    mpq_t n;
    mpq_init(n);
    mpq_inv(n, sheet->proportion_sum);
    put_external(p, "upper", n, BF_UPPER);
    mpq_clear(n);
}

static void improved_sheet(const page *p)
{
    const bf_worksheet *sheet = p->sheet;
    BF_PARAGRAPH(
        p->out,
        "4. Improved upper bound: a random order, with the lower bound's n. A fragment's user "
        "is the largest requested size that can be cut from it. A request is trailing "
        "if it comes after the last one for that user, and only then are its "
        "fragments lost. Trailing = stored / (the user's stored + 1).");
    bf_grid grid = {0};
    const bf_trailing *next = sheet->trailing;
    const bf_trailing *end = next + sheet->trailing_count;
    BF_GRID_ROW(&grid, "block size\tstored\tfragments' user\ttrailing\tunits each\tunits lost");
    for (uint32_t s = p->bounds->demand.largest + 1; s-- > 0;) {
        bf_printf(&grid.cells, "%s\t%s", size_of(p, s).text,
                  is_requested(p, s) ? amount(sheet->stored[s], 3).text : "-");
        const bf_trailing *first = next;
        for (; next < end && next->size == s; next++) {
            bf_printf(&grid.cells, "%s\t%s\t%s\t%s\t%s", next > first ? "\n\t" : "",
                      size_of(p, next->consumer).text, amount(next->requests, 3).text,
                      amount(next->fragments, 3).text, amount(next->waste, 3).text);
        }
        bf_puts(&grid.cells, next > first ? "\n" : "\t-\t-\t-\t-\n");
    }
    BF_GRID_ROW(&grid, "sum\t\t\t\t\t%s", amount(sheet->waste_sum, 3).text);
    bf_grid_flush_below(p->out, &grid, "rrrrrr");
    const bf_figure *external = p->bounds->external;
    bf_printf(p->out, "\n  improved upper = min(%s + %s / %s, %s) = %s\n",
              bf_exact_percent(external[BF_LOWER].value).text, amount(sheet->waste_sum, 3).text,
              p->memory.text, bf_exact_percent(external[BF_UPPER].value).text,
              bf_exact_percent(external[BF_IMPROVED_UPPER].value).text);
}

void bf_text_worksheet(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                       const bf_worksheet *sheet)
{
    const page p = {out, subject, bounds, sheet, bf_grouped(subject->scheme.memory / sheet->unit)};
    internal_sheet(&p);
    if (bounds->has_external) {
        lower_sheet(&p);
        upper_sheet(&p);
        improved_sheet(&p);
        BF_PARAGRAPH(out, "5. Each total is internal + external - internal x external.");
    }
}

static void json_amount(bf_json_writer *writer, const char *key, const mpq_t value, bool known)
{
    bf_json_number(writer, key, known ? bf_nearest_double(value) : NAN);
}

void bf_json_worksheet(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                       const bf_worksheet *sheet)
{
    const uint64_t *sizes = subject->scheme.sizes;
    const bool splits = bounds->has_external;
    bf_json_open(writer, "worksheet", "{");
    bf_json_count(writer, "unit", sheet->unit);
    json_amount(writer, "n", sheet->n, splits);
    bf_json_open(writer, "sizes", "[");
    for (uint32_t s = bounds->demand.largest + 1; s-- > 0;) {
        const bool requested = bf_demand_requests(&bounds->demand, s);
        bf_json_open(writer, NULL, "{ ");
        bf_json_count(writer, "block_size", sizes[s]);
        json_amount(writer, "frequency", sheet->frequency[s], true);
        json_amount(writer, "mean_request", sheet->mean_request[s], requested);
        bf_json_count_if(writer, "most_blocks", splits, sheet->most[s]);
        json_amount(writer, "loss", sheet->loss[s], splits);
        json_amount(writer, "bound", sheet->bound[s], splits && requested);
        json_amount(writer, "proportion", sheet->proportion[s], splits);
        json_amount(writer, "stored", sheet->stored[s], splits);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
    bf_json_open(writer, "trailing", "[");
    for (const bf_trailing *t = sheet->trailing; t < sheet->trailing + sheet->trailing_count; t++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_count(writer, "block_size", sizes[t->size]);
        bf_json_count(writer, "user", sizes[t->consumer]);
        json_amount(writer, "requests", t->requests, true);
        json_amount(writer, "fragments", t->fragments, true);
        json_amount(writer, "waste", t->waste, true);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
    bf_json_close(writer, "}");
}
