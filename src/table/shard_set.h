/* Checks that some files are all the shards of one table, and puts them in order. */
#ifndef BFRAG_TABLE_SHARD_SET_H
#define BFRAG_TABLE_SHARD_SET_H

#include "table/shard.h"

/* The caller sets the members down to `complain`, and zeroes the rest. */
typedef struct {
    char *const *paths;
    size_t path_count;
    /* Reads a file to its end. It fills `shard` in if the head is sound, even if it then fails. */
    bool (*read)(bf_shard *shard, const char *path, bf_error *error);
    /* Told of each file that is damaged, foreign or repeated, and of each missing shard. */
    void (*complain)(bf_error *problem);
    bf_shard table;       /* what most of them are shards of */
    const char **ordered; /* the paths by shard number, from 1 */
    size_t problems;
    bf_pool pool;
} bf_shard_set;

/* Looks at every file before it fails, so that all that must be run again is named at once. */
bool bf_shard_set_check(bf_shard_set *set, bf_error *error);
void bf_shard_set_clear(bf_shard_set *set);

#endif
