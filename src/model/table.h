/* Many cases: each listed one, crossed with every combination of the sweep. */
#ifndef BFRAG_MODEL_TABLE_H
#define BFRAG_MODEL_TABLE_H

#include "model/partial_case.h"

enum { BF_MAX_SWEEPS = 7, BF_MAX_ROWS = 10000000 };

/* A case or a value of a sweep. If it could not be read, that spoils only its own rows. */
typedef struct {
    bf_partial_case partial;
    const char *problem;
} bf_choice;

typedef struct {
    bf_choice *choices;
    size_t count;
} bf_axis;

typedef struct {
    const char *name;
    bf_partial_case defaults;
    bf_partial_case flags;
    bf_axis axes[1 + BF_MAX_SWEEPS]; /* the cases, then the sweeps; the last varies fastest */
    size_t axis_count;
    uint64_t rows;
    bool is_case;        /* the file held one case, or there were only flags with a scheme */
    bool ranks_families; /* no scheme was given, so every family is tried */
    bool omits_families; /* those that cannot have the base that is given */
    bool finds_arenas;   /* no memory was given, and all rows have one trace for their requests */
    bf_pool pool;
} bf_table;

/* Lays a row's partial case together. Returns why it cannot be computed, or NULL. */
const char *bf_table_partial_case(bf_partial_case *partial, const bf_table *table, uint64_t row);

/* The first row in which that axis has that choice. */
uint64_t bf_table_first_row(const bf_table *table, size_t axis, size_t choice);

/* Whether the test, which looks at one field, holds for some row. It tries each choice once. */
bool bf_table_any(const bf_table *table, bool (*test)(const bf_partial_case *partial));

/* The requests that the flags or the defaults give to every row, or NULL. */
const bf_requests *bf_table_shared_requests(const bf_table *table);

/* Equal for two tables only if their rows are, but for chance. */
uint64_t bf_table_fingerprint(const bf_table *table, const char *salt);

void bf_table_clear(bf_table *table);

#endif
