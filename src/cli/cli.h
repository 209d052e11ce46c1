/* What the commands share. Only this folder prints or exits. */
#ifndef BFRAG_CLI_CLI_H
#define BFRAG_CLI_CLI_H

#include "base/job.h"
#include "bounds/bounds.h"
#include "cli/options.h"
#include "read/case/reader.h"
#include "write/json.h"
#include "write/layout.h"

enum { EXIT_DONE = 0, EXIT_DISAGREEMENT = 1, EXIT_BAD_INPUT = 2, EXIT_FAILED = 3 };

/* What was given for one option. */
typedef struct {
    const char *text; /* as typed; "" for an option that takes no value; NULL if it was not given */
    uint64_t number;  /* for one that is a number; or the index of one of its words */
    bool warned_of;
} cli_setting;

/* One run of the program. A command appends to `out`, which is sent on when it returns. */
typedef struct {
    const cli_command *command;
    cli_setting settings[OPTION_COUNT];
    bf_flags flags; /* those that stand for part of a case */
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

/* A command's file defines one of these, and commands.c gives it a row. */
struct cli_command {
    unsigned id;
    const char *name;
    const char *operands; /* those in brackets are optional, and one with "..." may be repeated */
    const char *summary;
    const char *example;
    bool (*run)(cli_run *run);
};

/* Ends with NULL. */
extern const cli_command *const cli_commands[];

/* Fails, with the nearest name, if there is no such command. */
bool cli_command_find(const cli_command **command, const char *name, bf_error *error);

static inline bool cli_takes(const cli_command *command, cli_option_id id)
{
    return (cli_options[id].commands & command->id) != 0;
}

/* The option's choices, by number; NULL just past the last. */
const char *cli_choice_at(const cli_option *option, const cli_command *command, size_t index);

/* The values of --format that the command takes. Ends with NULL. */
const char *const *cli_output_formats(const cli_command *command);

/* Reads the words after the command's name. It reorders them, and keeps pointers into them. */
bool cli_parse(cli_run *run, char **words, size_t count);

static inline const char *cli_text(const cli_run *run, cli_option_id id)
{
    return run->settings[id].text;
}

static inline bool cli_given(const cli_run *run, cli_option_id id)
{
    return cli_text(run, id) != NULL;
}

/* For an option with a range, or with words that are no part of a case. */
static inline uint64_t cli_number(const cli_run *run, cli_option_id id, uint64_t otherwise)
{
    return cli_given(run, id) ? run->settings[id].number : otherwise;
}

/* For a number whose range its row cannot give. It leaves `count` alone if `text` is NULL. */
bool cli_read_count(uint64_t *count, cli_run *run, cli_option_id id, const char *text, uint64_t min,
                    uint64_t max);

/* On standard error. The run goes on. */
void cli_warn(const cli_run *run, const char *format, ...) BF_PRINTF(2, 3);

/* Fails if an option was given that the mode refuses. Otherwise it warns of those left idle. */
bool cli_enter(cli_run *run, cli_mode mode);

/* Enters a mode that refuses nothing, if the run is in it. */
void cli_enter_if(cli_run *run, bool holds, cli_mode mode);

/* The file that the command is given, or NULL. */
static inline const char *cli_operand(const cli_run *run)
{
    return run->operand_count > 0 ? run->operands[0] : NULL;
}

/* Sends `out` on now. */
bool cli_flush(cli_run *run, bf_error *error);

/* For `audit` and `check --log`. `case_path` may be NULL. */
bool cli_audit_log(cli_run *run, const char *log, const char *case_path);

/* Reads the case that the operand and the flags give, computes its bounds, and calls `use`. */
bool cli_with_bounds(cli_run *run,
                     bool (*use)(cli_run *run, const bf_case *subject, const bf_bounds *bounds));

#endif
