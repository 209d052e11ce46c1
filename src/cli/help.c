#include "cli/cli.h"
#include "write/text.h"

static void overview(bf_buffer *out)
{
    bf_puts(out, "buddyfrag: exact fragmentation bounds for buddy allocators\n\n"
                 "Usage: buddyfrag COMMAND [FILE] [OPTION]...\n\n");
    bf_grid grid = {0};
    for (const cli_command *const *command = cli_commands; *command != NULL; command++) {
        BF_GRID_ROW(&grid, "%s\t%s", (*command)->name, (*command)->summary);
    }
    bf_grid_flush(out, &grid, "ll");
    bf_printf(out,
              "\nExample:\n  %s\n\n"
              "buddyfrag COMMAND --help lists the options; --version gives the release.\n"
              "Exit status: 0 done, 1 a check disagrees, 2 bad usage or input, 3 other failure.\n",
              cli_check.example);
}

void cli_help(bf_buffer *out, const cli_command *command)
{
    if (command == NULL) {
        overview(out);
        return;
    }
    bf_printf(out, "Usage: buddyfrag %s %s [OPTION]...\n\n%s.\nA file named - is standard input.",
              command->name, command->operands, command->summary);
    bf_puts(out, (command->groups & FOR_REQUESTS) != 0
                     ? " Options override the file, or stand in for it.\n\n"
                     : "\n\n");
    bf_grid grid = {0};
    for (const cli_option *option = cli_option_table; option->name != NULL; option++) {
        if ((option->group & (command->groups | FOR_ALL)) != 0) {
            BF_GRID_ROW(&grid, "%s %s\t%s", option->name,
                        option->value != NULL ? option->value : "", option->help);
        }
    }
    bf_grid_flush(out, &grid, "ll");
    bf_printf(out, "\nExample:\n  %s\n", command->example);
}
