/* What the commands share. Only this folder prints or exits. */
#ifndef BFRAG_CLI_CLI_H
#define BFRAG_CLI_CLI_H

#include "base/job.h"
#include "bounds/bounds.h"
#include "read/case/reader.h"
#include "write/json.h"
#include "write/layout.h"

enum { EXIT_DONE = 0, EXIT_DISAGREEMENT = 1, EXIT_BAD_INPUT = 2, EXIT_FAILED = 3 };

/*
 * The options that several commands share come in groups, and a command names those that it takes.
 * An enum must fit in an int, so the compiler refuses a bit past the last.
 */
enum {
    FOR_ALL = 1 << 0,
    FOR_SCHEME = 1 << 1,
    FOR_REQUESTS = 1 << 2,
    FOR_FREE_LISTS = 1 << 3,
    FOR_SIMULATION = 1 << 4,
    FOR_OBSERVED = 1 << 5,
    FOR_TABLE = 1 << 6,
    FOR_LAYOUT = 1 << 7,
    FOR_REPORT = 1 << 8,
    FOR_SOURCE = 1 << 9,
    FOR_WEIGHTS = 1 << 10,
    FOR_ALLOCATORS = 1 << 11,
    FOR_REPLAY = 1 << 12,
    FOR_CASE = FOR_SCHEME | FOR_REQUESTS | FOR_SOURCE | FOR_WEIGHTS | FOR_FREE_LISTS
};

/* The settings of the allocators in a replay, as typed. */
typedef struct {
    const char *shift;
    const char *size_sets;
    const char *classes;
    const char *page;
} cli_allocator_flags;

/*
 * The shared options. `flags` has typed values. Each of the rest is the text given, "" for an
 * option that takes no value, or NULL. A command's own options need no member: see cli_flag_value.
 */
typedef struct {
    bf_flags flags; /* first, so that no text has the offset 0 */
    cli_allocator_flags config;
    const char *format;
    const char *output;
    const char *simulate;
    const char *shard;
    const char *estimate;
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

typedef struct cli_command cli_command;

/* A row of options. A list of them ends with a row that has no name. */
typedef struct {
    const char *name;
    const char *value; /* what the help calls it, or NULL; with "FILE" in it, it names a file */
    const char *help;
    const char *const *words; /* the choices, for help and completion; may be NULL */
    /* Or, for choices that come from a table: the one at `index`, and NULL just past the last. */
    const char *(*choice)(const cli_command *command, size_t index);
    bool writes;    /* its file is an output, so it may not be one of the inputs */
    unsigned group; /* only for a shared option */
    size_t offset;  /* of its text in cli_options, or 0 for none */
} cli_option;

extern const cli_option cli_shared_options[];

/* An option that the command takes, and its text if it was given. */
typedef struct {
    const cli_option *option;
    const char *text;
} cli_setting;

/* One run of the program. A command appends to `out`, which is sent on when it returns. */
typedef struct {
    const cli_command *command;
    cli_setting *settings; /* ends with one that has no option */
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
    bool replayed_pages;    /* so the flags of the other allocators have had their warnings */
    bf_pool pool;
} cli_run;

/* A command's file defines one of these, and commands.c gives it a row. */
struct cli_command {
    const char *name;
    const char *operands;
    const char *summary;
    const char *example;
    const cli_option *options; /* its own; may be NULL */
    unsigned groups;           /* of the shared ones */
    bool (*run)(cli_run *run);
};

/* Ends with NULL. */
extern const cli_command *const cli_commands[];

/* Fails, with the nearest name, if there is no such command. */
bool cli_command_find(const cli_command **command, const char *name, bf_error *error);

/* The command's own options and then its shared ones, by number; NULL past the last. */
const cli_option *cli_option_at(const cli_command *command, size_t index);

/* The option's choices, by number; NULL just past the last. */
const char *cli_choice_at(const cli_option *option, const cli_command *command, size_t index);

/* The values of --format that the command takes. Ends with NULL. */
const char *const *cli_output_formats(const cli_command *command);

/* Reads the words after the command's name. It reorders them, and keeps pointers into them. */
bool cli_parse(cli_run *run, char **words, size_t count);

/* The option's value as typed, "" if it takes none, or NULL if it was not given. */
const char *cli_flag_value(const cli_run *run, const char *name);

static inline bool cli_flag_given(const cli_run *run, const char *name)
{
    return cli_flag_value(run, name) != NULL;
}

/* The option's value, checked. Each leaves its result alone if the option was not given. */
bool cli_flag_count(uint64_t *count, cli_run *run, const char *name, uint64_t min, uint64_t max);
bool cli_flag_word(int *index, cli_run *run, const char *name, const char *const *words);

/* The file that the command is given, or NULL. */
static inline const char *cli_operand(const cli_run *run)
{
    return run->operand_count > 0 ? run->operands[0] : NULL;
}

/* Sends `out` on now. */
bool cli_flush(cli_run *run, bf_error *error);

/* Reads the case that the operand and the flags give, computes its bounds, and calls `use`. */
bool cli_with_bounds(cli_run *run,
                     bool (*use)(cli_run *run, const bf_case *subject, const bf_bounds *bounds));

#endif
