#include "write/numbers.h"
#include "write/results.h"
#include "write/text.h"

void bf_describe_schedule(bf_buffer *out, const bf_case *subject, const bf_simulation *simulation)
{
    const bf_schedule *schedule = &simulation->schedule;
    bf_printf(out, "%s run%s, seed %s; ", bf_grouped(schedule->runs).text,
              schedule->runs == 1 ? "" : "s", bf_plain(schedule->seed).text);
    if (schedule->lifetime.kind == BF_LIFETIME_UNIFORM) {
        bf_printf(out, "lifetimes %s..%s", bf_plain(schedule->lifetime.min).text,
                  bf_plain(schedule->lifetime.max).text);
    } else if (schedule->lifetime.kind == BF_LIFETIME_GEOMETRIC) {
        bf_printf(out, "lifetimes exponential with mean %s", bf_plain(schedule->lifetime.min).text);
    } else {
        bf_puts(out, "lifetimes by part");
    }
    bf_printf(out, ", warm-up %s; free list %s, split %s.", bf_grouped(schedule->warmup).text,
              bf_free_list_names[subject->protocol.free_list],
              bf_split_names[subject->protocol.split]);
    if (simulation->early_overflows > 0) {
        bf_printf(out,
                  " %s of the runs ran out of memory during the warm-up and were measured there.",
                  bf_grouped(simulation->early_overflows).text);
    }
}

static bf_digits plain_ratio(double ratio)
{
    return bf_fixed(ratio, 3);
}

static void add_statistic(bf_grid *grid, const char *name, const bf_statistic *statistic,
                          bf_digits (*show)(double))
{
    const double margin = bf_statistic_margin(statistic);
    BF_GRID_ROW(grid, "%s\t%s\t%s\t%s to %s", name, show(statistic->mean).text,
                show(bf_statistic_sd(statistic)).text, show(statistic->mean - margin).text,
                show(statistic->mean + margin).text);
}

void bf_text_simulation(bf_buffer *out, const bf_case *subject, const bf_simulation *simulation)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "simulated\tmean\tsd of a run\t95%% interval of the mean");
    add_statistic(&grid, "internal", &simulation->internal, bf_percent);
    add_statistic(&grid, "external", &simulation->external, bf_percent);
    add_statistic(&grid, "total", &simulation->total, bf_percent);
    add_statistic(&grid, "splits per request", &simulation->splits_per_request, plain_ratio);
    bf_grid_flush_below(out, &grid, "lrrr");
    bf_buffer text = {0};
    bf_printf(&text,
              "When the first request failed, %s of the memory was free and %s held no "
              "data, on average. ",
              bf_percent(simulation->external.mean).text, bf_percent(simulation->total.mean).text);
    bf_describe_schedule(&text, subject, simulation);
    bf_paragraph_flush(out, &text);
}

void bf_json_lifetime(bf_json_writer *writer, bf_lifetime lifetime)
{
    if (lifetime.kind == BF_LIFETIME_DEFAULT) {
        bf_json_text(writer, "lifetime", NULL);
        return;
    }
    const bool uniform = lifetime.kind == BF_LIFETIME_UNIFORM;
    bf_json_open(writer, "lifetime", "{ ");
    bf_json_text(writer, "kind", uniform ? "uniform" : "exponential");
    bf_json_count(writer, uniform ? "min" : "mean", lifetime.min);
    if (uniform) {
        bf_json_count(writer, "max", lifetime.max);
    }
    bf_json_close(writer, "}");
}

void bf_json_simulation(bf_json_writer *writer, const bf_case *subject,
                        const bf_simulation *simulation)
{
    bf_json_text(writer, "name", subject->name);
    bf_json_notes(writer, subject, NULL, NULL);
    bf_json_count(writer, "memory", subject->scheme.memory);
    bf_json_count(writer, "runs", simulation->schedule.runs);
    bf_json_count(writer, "seed", simulation->schedule.seed);
    bf_json_count(writer, "warmup", simulation->schedule.warmup);
    bf_json_lifetime(writer, simulation->schedule.lifetime);
    bf_json_text(writer, "free_list", bf_free_list_names[subject->protocol.free_list]);
    bf_json_text(writer, "split", bf_split_names[subject->protocol.split]);
    bf_json_count(writer, "early_overflows", simulation->early_overflows);
    bf_json_statistic(writer, "internal", &simulation->internal);
    bf_json_statistic(writer, "external", &simulation->external);
    bf_json_statistic(writer, "total", &simulation->total);
    bf_json_statistic(writer, "splits_per_request", &simulation->splits_per_request);
}

void bf_json_simulation_document(bf_json_writer *writer, const char *key, const bf_case *subject,
                                 const bf_simulation *simulation)
{
    bf_json_open_document(writer, key);
    bf_json_simulation(writer, subject, simulation);
    bf_json_close(writer, "}");
}
