/* What the commands share. Only this folder prints or exits. */
#ifndef BFRAG_CLI_CLI_H
#define BFRAG_CLI_CLI_H

#include "base/job.h"
#include "bounds/bounds.h"
#include "read/case/allocator_config.h"
#include "write/json.h"
#include "write/layout.h"

enum { EXIT_DONE = 0, EXIT_DISAGREEMENT = 1, EXIT_BAD_INPUT = 2, EXIT_FAILED = 3 };

/* A command takes the options of the groups that it names. */
enum {
    FOR_ALL = 1 << 0,
    FOR_SCHEME = 1 << 1,
    FOR_REQUESTS = 1 << 2,
    FOR_FREE_LISTS = 1 << 3,
    FOR_SIMULATION = 1 << 4,
    FOR_BOUNDS = 1 << 5,
    FOR_CHECK = 1 << 6,
    FOR_TABLE = 1 << 7,
    FOR_LAYOUT = 1 << 8,
    FOR_REPORT = 1 << 9,
    FOR_SOURCE = 1 << 10,
    FOR_WEIGHTS = 1 << 11,
    FOR_ALLOCATORS = 1 << 12,
    FOR_REPLAY = 1 << 13,
    FOR_ESTIMATE = 1 << 15,
    FOR_SEARCH = 1 << 16,
    FOR_CASE = FOR_SCHEME | FOR_REQUESTS | FOR_SOURCE | FOR_WEIGHTS | FOR_FREE_LISTS
};

/* Each option's value as typed, or NULL. An option that takes no value is "" when given. */
typedef struct {
    bf_flags flags;
    bf_allocator_config_flags config;
    const char *format;
    const char *output;
    const char *threads;
    const char *help;
    const char *explain;
    const char *observed;
    const char *simulate;
    const char *shard;
    const char *blocks;
    const char *estimate;
    const char *max_sizes;
    const char *max_rules;
    const char *alignment;
    const char *effort;
    const char *classes_only;
    const char *sort;
    const char *columns;
    const char *digits;
    const char *exact;
    const char *standalone;
    const char *svg;
    const char *allocator;
    const char *addresses;
    const char *find_memory;
    const char *steps;
} cli_options;

typedef struct {
    const char *name;
    const char *value; /* what the help calls it; NULL if it takes none */
    size_t offset;     /* in cli_options */
    unsigned group;
    const char *help;
} cli_option;

/* Ends with an entry that has no name. */
extern const cli_option cli_option_table[];

typedef struct cli_command cli_command;

/* One run of the program. A command appends to `out`, which is sent on when it returns. */
typedef struct {
    const cli_command *command;
    cli_options options;
    bf_buffer allocators; /* every --allocator, with a comma after each */
    char **operands;
    size_t operand_count;
    bf_format format;
    bf_job job;
    bf_buffer out;
    bf_json_writer writer; /* on `out` */
    struct cli_file *file; /* where `out` goes, if not to standard output */
    int status;            /* the exit status, unless the command fails */
    bf_error error;
    struct cli_input *inputs; /* the files that no output may replace */
    struct {
        bool any;
        bool weighted;      /* one has a use for --weighting */
        bool with_decimals; /* and for --decimal-mark */
    } sources;              /* the histograms and traces read */
    bf_pool pool;
} cli_run;

struct cli_command {
    const char *name;
    const char *operands;
    const char *summary;
    const char *example;
    unsigned groups;
    bool (*run)(cli_run *run);
};

/* Ends with NULL. */
extern const cli_command *const cli_commands[];
extern const cli_command cli_bounds, cli_simulate, cli_check, cli_table, cli_report, cli_workload,
    cli_replay, cli_merge, cli_estimate, cli_search;

/* Reads the words after the command's name. It reorders them, and keeps pointers into them. */
bool cli_parse(cli_run *run, char **words, size_t count);

/* The option's value as typed, or NULL. */
const char *cli_flag_value(const cli_run *run, const char *name);

/* The file that the command is given, or NULL. */
static inline const char *cli_operand(const cli_run *run)
{
    return run->operand_count > 0 ? run->operands[0] : NULL;
}

/* Sends `out` on now. */
bool cli_flush(cli_run *run, bf_error *error);

void cli_help(bf_buffer *out, const cli_command *command);

/* Reads the case that the operand and the flags give, computes its bounds, and calls `use`. */
bool cli_with_bounds(cli_run *run,
                     bool (*use)(cli_run *run, const bf_case *subject, const bf_bounds *bounds));

#endif
