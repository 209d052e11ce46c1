/* What a row of option_table.h can say of an option. */
#ifndef BFRAG_CLI_OPTIONS_H
#define BFRAG_CLI_OPTIONS_H

#include "cli/modes.h"
#include "model/partial_case.h"

/* A bit for each command. */
enum {
    BOUNDS = 1 << 0,
    SIMULATE = 1 << 1,
    CHECK = 1 << 2,
    AUDIT = 1 << 3,
    ESTIMATE = 1 << 4,
    GUARANTEE = 1 << 5,
    TABLE = 1 << 6,
    MERGE = 1 << 7,
    REPORT = 1 << 8,
    WORKLOAD = 1 << 9,
    REPLAY = 1 << 10,
    SNAPSHOT = 1 << 11,
    SEARCH = 1 << 12,
    EVERY_COMMAND = (1 << 13) - 1
};

/* The sections of a command's help, in order. */
typedef enum {
    THE_USUAL,
    THE_HEAP,
    THE_REQUESTS,
    THE_LIMITS,
    THE_REPLAY,
    THE_PAGES,
    THE_WORK,
    THE_RUNS,
    THE_FILE,
    THE_OUTPUT,
    SECTION_COUNT
} cli_section;

typedef enum {
#define OPTION(id, ...) OPT_##id,
#include "option_table.h"
#undef OPTION
    OPTION_COUNT
} cli_option_id;

typedef struct cli_command cli_command;

typedef struct {
    const char *flag;
    const char *value; /* what the help calls it, or NULL; with "FILE" in it, it names a file */
    char letter;       /* of its short form, or 0 */
    bool writes;       /* that file is an output, so it may not be one of the inputs */
    bool repeats;      /* its values are joined with commas; otherwise the last one counts */

    /* An option that stands for part of a case is read by the code that reads that part. */
    bool is_field;
    bf_field field;
    const char *key; /* among a file's options in a case, or NULL */

    uint64_t min; /* of a number, if `max` is not 0 */
    uint64_t max;
    const char *const *words; /* its choices, or NULL */
    /* Or, for choices that come from a table: the one at `index`, and NULL just past the last. */
    const char *(*choice)(const cli_command *command, size_t index);

    uint64_t idle;     /* the modes in which it draws a warning */
    uint64_t refused;  /* and those in which it is an error */
    unsigned commands; /* that take it */
    unsigned first;    /* those whose help lists it among the usual few */
    unsigned unlisted; /* those that take it only to say why it is of no use */
    cli_section section;
    const char *help;
    struct {
        unsigned commands;
        const char *help;
    } other; /* where it means something else */
} cli_option;

extern const cli_option cli_options[OPTION_COUNT];

#endif
