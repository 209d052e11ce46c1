/* Every shard is checked before any row is written, so that all that must be run again is named. */
#include <inttypes.h>
#include <stdio.h>

#include "base/option_names.h"
#include "cli/rows.h"
#include "read/case/shard.h"

enum { MAX_NAMED = 50 };

typedef struct {
    const char *path;
    bf_shard shard;
    bool whole;
} part;

typedef struct {
    part *parts;
    size_t count;
    bf_shard table;       /* what most of them are shards of */
    const part **ordered; /* by number */
    size_t problems;
} collection;

static void complain(collection *all, const bf_error *problem)
{
    if (all->problems++ < MAX_NAMED) {
        bf_error spelt = *problem;
        bf_spell_as_flags(spelt.message);
        (void)fprintf(stderr, "buddyfrag: %s\n", spelt.message);
    }
}

#define COMPLAIN(all, ...)                                                                         \
    do {                                                                                           \
        bf_error problem_;                                                                         \
        (void)BF_REJECT(&problem_, __VA_ARGS__);                                                   \
        complain(all, &problem_);                                                                  \
    } while (0)

static bool of_one_table(const bf_shard *a, const bf_shard *b)
{
    return a->fingerprint == b->fingerprint && a->count == b->count && a->rows == b->rows;
}

/* The table that wins a running vote, which is the majority's if there is one. */
static bool inspect(collection *all, cli_run *run)
{
    size_t lead = 0;
    for (part *p = all->parts; p < all->parts + all->count; p++) {
        p->path = run->operands[p - all->parts];
        p->whole = bf_is_regular_file(p->path)
                       ? bf_shard_read(&p->shard, NULL, p->path, NULL, NULL, &run->error)
                       : BF_REJECT(&run->error, "%s is missing, or is no plain file", p->path);
        if (!p->whole && run->error.status != BFRAG_BAD_INPUT) {
            return false;
        }
        if (!p->whole) {
            complain(all, &run->error);
        }
        if (p->shard.count > 0) {
            all->table = lead == 0 ? p->shard : all->table;
            lead = of_one_table(&p->shard, &all->table) ? lead + 1 : lead - 1;
        }
    }
    return true;
}

static void put_in_order(collection *all)
{
    for (const part *p = all->parts; p < all->parts + all->count; p++) {
        if (p->whole && !of_one_table(&p->shard, &all->table)) {
            COMPLAIN(
                all,
                "%s is foreign: its table, flags, release or number of shards is not the others'",
                p->path);
        } else if (p->whole && all->ordered[p->shard.number] != NULL) {
            COMPLAIN(all, "%s repeats the shard in %s", p->path,
                     all->ordered[p->shard.number]->path);
        } else if (p->whole) {
            all->ordered[p->shard.number] = p;
        }
    }
    for (uint64_t number = 1; number <= all->table.count; number++) {
        if (all->ordered[number] == NULL) {
            COMPLAIN(all,
                     "shard %" PRIu64 "/%" PRIu64 " is missing; run it again with --shard %" PRIu64
                     "/%" PRIu64,
                     number, all->table.count, number, all->table.count);
        }
    }
}

static bool take_row(void *context, bf_row *row, bf_error *error)
{
    cli_rows *rows = context;
    bf_table_write_row(&rows->writer, row);
    return cli_flush(rows->run, error);
}

static bool join(cli_run *run, const collection *all)
{
    bf_layout layout = {0};
    bf_shard shard;
    bool ok = bf_shard_read(&shard, &layout, all->ordered[1]->path, NULL, NULL, &run->error) &&
              cli_adjust_layout(run, &layout);
    run->format = layout.format; /* the shards' own, unless a flag gives another */
    cli_rows rows = cli_rows_begin(run, &layout);
    for (uint64_t number = 1; ok && number <= all->table.count; number++) {
        ok = bf_shard_read(&shard, NULL, all->ordered[number]->path, take_row, &rows, &run->error);
    }
    ok = cli_rows_end(&rows, ok);
    bf_layout_clear(&layout);
    return ok;
}

static bool run_merge(cli_run *run)
{
    bf_pool pool = {0};
    collection all = {.parts = BF_POOL_NEW(&pool, part, run->operand_count),
                      .count = run->operand_count};
    bool ok = (all.parts != NULL || BF_NO_MEMORY(&run->error)) && inspect(&all, run);
    all.ordered = BF_POOL_NEW(&pool, const part *, all.table.count + 2);
    ok = ok && (all.ordered != NULL || BF_NO_MEMORY(&run->error));
    if (ok) {
        put_in_order(&all);
        ok = all.problems == 0 && all.ordered[1] != NULL
                 ? join(run, &all)
                 : BF_REJECT(&run->error, "nothing was merged%s",
                             all.problems > MAX_NAMED ? "; there are more problems" : "");
    }
    bf_pool_clear(&pool);
    return ok;
}

const cli_command cli_merge = {
    .name = "merge",
    .operands = "SHARD...",
    .summary = "Join the shards of table --shard into the whole table",
    .example = "for i in 1 2; do buddyfrag table --memory 1M --requests uniform:1..4K --shard $i/2 "
               "-o part$i; done; buddyfrag merge part1 part2",
    .groups = FOR_LAYOUT,
    .run = run_merge};
