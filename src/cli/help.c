#include "cli/help.h"

#include <string.h>

#include "alloc/allocator.h"
#include "read/formats.h"
#include "write/text.h"

/* With the options' names beside it, a line of choices fits in 80 columns. */
enum { MAX_CHOICES_WIDTH = 52 };

static void list_formats(bf_grid *grid)
{
    for (const bf_source_format *const *format = bf_source_formats; *format != NULL; format++) {
        BF_GRID_ROW(grid, "%s\t%s\t%s", (*format)->name,
                    (*format)->is_trace ? "trace" : "histogram", (*format)->summary);
    }
}

static void list_allocators(bf_grid *grid)
{
    for (const bf_allocator_kind *const *kind = bf_allocator_kinds; *kind != NULL; kind++) {
        BF_GRID_ROW(grid, "%s\t%s", (*kind)->name, (*kind)->summary);
    }
    BF_GRID_ROW(grid, "recorded\tpages where a kernel's trace put them");
    BF_GRID_ROW(grid, "grouped\tpages grouped by mobility, by Linux's rules");
}

static const struct {
    const char *name;
    const char *title;
    void (*list)(bf_grid *grid);
    const char *alignment;
} topics[] = {
    {"formats", "A file's format is told by its content, or named by --input-format", list_formats,
     "lll"},
    {"allocators", "Name any with --allocator; by default replay runs those down to paging",
     list_allocators, "ll"},
};

static void overview(bf_buffer *out)
{
    bf_puts(out, "buddyfrag: exact fragmentation bounds for buddy allocators\n\n"
                 "Usage: buddyfrag COMMAND [FILE] [OPTION]...\n\n");
    bf_grid grid = {0};
    for (const cli_command *const *command = cli_commands; *command != NULL; command++) {
        BF_GRID_ROW(&grid, "%s\t%s", (*command)->name, (*command)->summary);
    }
    bf_grid_flush(out, &grid, "ll");
    bf_puts(out, "\nExample:\n"
                 "  buddyfrag check --scheme variant --memory 128K --requests uniform:100..2000\n\n"
                 "buddyfrag COMMAND --help lists the options; --version gives the release.\n");
    for (size_t i = 0; i < BF_COUNT(topics); i++) {
        bf_printf(out, "buddyfrag help %s lists the %s.\n", topics[i].name, topics[i].name);
    }
    bf_puts(out,
            "Exit status: 0 done, 1 a check disagrees, 2 bad usage or input, 3 other failure.\n");
}

/* On lines of their own, under the option's help. */
static void list_choices(bf_grid *grid, const cli_option *option, const cli_command *command)
{
    bf_buffer line = {0};
    const char *choice = cli_choice_at(option, command, 0);
    for (size_t i = 1; choice != NULL; i++) {
        const char *next = cli_choice_at(option, command, i);
        bf_printf(&line, " %s%s", choice, next != NULL ? "," : "");
        if (next == NULL || line.length + strlen(next) + strlen(" ,") > MAX_CHOICES_WIDTH) {
            BF_GRID_ROW(grid, "\t %s", bf_buffer_text(&line));
            bf_buffer_rewind(&line);
        }
        choice = next;
    }
    bf_buffer_clear(&line);
}

static bool is_listed(cli_option_id id, const cli_command *command)
{
    return cli_takes(command, id) && (cli_options[id].unlisted & command->id) == 0;
}

static void list_section(bf_buffer *out, cli_section section, const cli_command *command)
{
    static const char *const titles[SECTION_COUNT] = {
        [THE_USUAL] = "Usually needed",  [THE_HEAP] = "The allocator and its memory",
        [THE_REQUESTS] = "The requests", [THE_LIMITS] = "Limits",
        [THE_REPLAY] = "The replay",     [THE_PAGES] = "Pages",
        [THE_WORK] = "What to work out", [THE_RUNS] = "Random runs",
        [THE_FILE] = "Reading a file",   [THE_OUTPUT] = "Output"};
    bf_grid grid = {0};
    bool any = false;
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        const cli_option *option = &cli_options[id];
        const cli_section own = (option->first & command->id) != 0 ? THE_USUAL : option->section;
        if (is_listed(id, command) && own == section) {
            const bool differs = (option->other.commands & command->id) != 0;
            BF_GRID_ROW(&grid, "%s %s\t%s%s", option->flag,
                        option->value != NULL ? option->value : "",
                        differs ? option->other.help : option->help,
                        cli_choice_at(option, command, 0) != NULL ? ":" : "");
            list_choices(&grid, option, command);
            any = true;
        }
    }
    if (any) {
        bf_printf(out, "\n%s:\n", titles[section]);
        bf_grid_flush(out, &grid, "ll");
    }
}

static void describe(bf_buffer *out, const cli_command *command)
{
    bf_printf(
        out, "Usage: buddyfrag %s %s [OPTION]...\n\n%s.\nA file named - is standard input.%s\n",
        command->name, command->operands, command->summary,
        cli_takes(command, OPT_REQUESTS) ? " Options override a case, or stand in for it." : "");
    for (cli_section section = 0; section < SECTION_COUNT; section++) {
        list_section(out, section, command);
    }
    bf_printf(out, "\nExample:\n  %s\n", command->example);
}

bool cli_help(bf_buffer *out, const char *subject, bf_error *error)
{
    if (subject == NULL) {
        overview(out);
        return true;
    }
    for (size_t i = 0; i < BF_COUNT(topics); i++) {
        if (strcmp(subject, topics[i].name) == 0) {
            bf_printf(out, "%s.\n\n", topics[i].title);
            bf_grid grid = {0};
            topics[i].list(&grid);
            bf_grid_flush(out, &grid, topics[i].alignment);
            return true;
        }
    }
    const cli_command *command;
    if (!cli_command_find(&command, subject, error)) {
        return false;
    }
    describe(out, command);
    return true;
}

bool cli_complete(bf_buffer *out, char *const *words, size_t count, bf_error *error)
{
    if (count == 0) {
        for (const cli_command *const *command = cli_commands; *command != NULL; command++) {
            bf_printf(out, "%s\n", (*command)->name);
        }
        return true;
    }
    if (count > 2) {
        return BF_REJECT(error, "--complete takes at most a command and one of its options");
    }
    const cli_command *command;
    if (!cli_command_find(&command, words[0], error)) {
        return false;
    }
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        const cli_option *option = &cli_options[id];
        if (count == 1 && is_listed(id, command)) {
            bf_printf(out, "%s\n", option->flag);
        } else if (count == 2 && is_listed(id, command) && strcmp(option->flag, words[1]) == 0) {
            for (size_t c = 0; cli_choice_at(option, command, c) != NULL; c++) {
                bf_printf(out, "%s\n", cli_choice_at(option, command, c));
            }
        }
    }
    return true;
}
