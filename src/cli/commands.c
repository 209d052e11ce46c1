#include "base/words.h"
#include "cli/cli.h"

/* One row a command, each defined in its own file, in the order that the help lists them. */
#define COMMANDS(ROW)                                                                              \
    ROW(cli_bounds)                                                                                \
    ROW(cli_simulate)                                                                              \
    ROW(cli_check)                                                                                 \
    ROW(cli_audit)                                                                                 \
    ROW(cli_estimate)                                                                              \
    ROW(cli_guarantee)                                                                             \
    ROW(cli_table)                                                                                 \
    ROW(cli_merge)                                                                                 \
    ROW(cli_report)                                                                                \
    ROW(cli_workload)                                                                              \
    ROW(cli_replay)                                                                                \
    ROW(cli_snapshot)                                                                              \
    ROW(cli_search)

#define DECLARE(command) extern const cli_command command;
#define POINT_TO(command) &(command),

COMMANDS(DECLARE)

const cli_command *const cli_commands[] = {COMMANDS(POINT_TO) NULL};

bool cli_command_find(const cli_command **command, const char *name, bf_error *error)
{
    const char *names[BF_COUNT(cli_commands)] = {0};
    for (size_t i = 0; cli_commands[i] != NULL; i++) {
        names[i] = cli_commands[i]->name;
    }
    int index;
    if (!bf_word_choose(&index, name, names, "command", error)) {
        return false;
    }
    *command = cli_commands[index];
    return true;
}
