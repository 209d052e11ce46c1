#include "table/shard_set.h"

#include <inttypes.h>

enum { MAX_NAMED = 50 }; /* about a screenful, where a million shards may be missing */

typedef struct {
    bf_shard shard;
    bool whole;
} shard_file;

static void complain(bf_shard_set *set, bf_error *problem)
{
    if (set->problems < MAX_NAMED) {
        set->complain(problem);
    }
    set->problems++;
}

#define COMPLAIN(set, ...)                                                                         \
    do {                                                                                           \
        bf_error problem_;                                                                         \
        (void)BF_REJECT(&problem_, __VA_ARGS__);                                                   \
        complain(set, &problem_);                                                                  \
    } while (0)

static bool of_one_table(const bf_shard *a, const bf_shard *b)
{
    return a->fingerprint == b->fingerprint && a->count == b->count && a->rows == b->rows;
}

/* The table is the winner of a running vote, which is the majority's if there is one. */
static bool read_files(bf_shard_set *set, shard_file *files, bf_error *error)
{
    size_t lead = 0;
    for (size_t i = 0; i < set->path_count; i++) {
        shard_file *file = &files[i];
        file->whole = set->read(&file->shard, set->paths[i], error);
        if (!file->whole && error->status != BFRAG_BAD_INPUT) {
            return false;
        }
        if (!file->whole) {
            complain(set, error);
        }
        if (file->shard.count == 0) {
            continue;
        }
        if (lead == 0) {
            set->table = file->shard;
        }
        lead = of_one_table(&file->shard, &set->table) ? lead + 1 : lead - 1;
    }
    return true;
}

static void put_in_order(bf_shard_set *set, const bf_shard *shard, const char *path)
{
    if (!of_one_table(shard, &set->table)) {
        COMPLAIN(set,
                 "%s is foreign: its table, flags, release or number of shards is not the others'",
                 path);
    } else if (set->ordered[shard->number] != NULL) {
        COMPLAIN(set, "%s repeats the shard in %s", path, set->ordered[shard->number]);
    } else {
        set->ordered[shard->number] = path;
    }
}

static void name_missing(bf_shard_set *set)
{
    const uint64_t count = set->table.count;
    for (uint64_t number = 1; number <= count; number++) {
        if (set->ordered[number] == NULL) {
            COMPLAIN(set,
                     "shard %" PRIu64 "/%" PRIu64 " is missing; run it again with `shard` %" PRIu64
                     "/%" PRIu64,
                     number, count, number, count);
        }
    }
}

bool bf_shard_set_check(bf_shard_set *set, bf_error *error)
{
    shard_file *files = BF_POOL_NEW(&set->pool, shard_file, set->path_count);
    if (files == NULL) {
        return BF_NO_MEMORY(error);
    }
    if (!read_files(set, files, error)) {
        return false;
    }
    set->ordered = BF_POOL_NEW(&set->pool, const char *, set->table.count + 1);
    if (set->ordered == NULL) {
        return BF_NO_MEMORY(error);
    }
    for (size_t i = 0; i < set->path_count; i++) {
        if (files[i].whole) {
            put_in_order(set, &files[i].shard, set->paths[i]);
        }
    }
    name_missing(set);
    if (set->problems > 0 || set->table.count == 0) {
        return BF_REJECT(error, "nothing was merged%s",
                         set->problems > MAX_NAMED ? "; there are more problems" : "");
    }
    return true;
}

void bf_shard_set_clear(bf_shard_set *set)
{
    bf_pool_clear(&set->pool);
}
