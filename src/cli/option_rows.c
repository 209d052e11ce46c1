/* Makes the rows of option_table.h, with the choices that come from the library's own tables. */
#include "base/words.h"
#include "cli/cli.h"
#include "guarantee/guarantee.h"
#include "read/formats.h"
#include "read/kernel/snapshot.h"
#include "replay/setup.h"

/* In percent: 10,000 usual searches, which is more than anyone waits for. */
enum { MAX_EFFORT = 1000000 };

static const char *const observed_units[] = {"fraction", "percent", NULL};
static const char *const pointer_sizes[] = {"4", "8", NULL};

const char *const *cli_output_formats(const cli_command *command)
{
    static const char *const plain[] = {"text", "json", NULL};
    return cli_takes(command, OPT_COLUMNS) ? bf_format_names : plain;
}

static const char *output_format_at(const cli_command *command, size_t index)
{
    return cli_output_formats(command)[index];
}

static const char *input_format_at(const cli_command *command, size_t index)
{
    if (command->id == SNAPSHOT) {
        return bf_snapshot_formats[index];
    }
    return bf_source_formats[index] != NULL ? bf_source_formats[index]->name : NULL;
}

static const char *allocator_at(const cli_command *command, size_t index)
{
    const bool is_listed = command->id == REPLAY || index < bf_allocator_kind_count();
    return is_listed ? bf_allocator_name(index) : NULL;
}

#define IN(mode) (UINT64_C(1) << MODE_##mode)
#define FIELD(name) .is_field = true, .field = BF_FIELD_##name
#define RANGE(least, most) .min = (least), .max = (most)
#define OPTION(id, name, part, takers, text, ...)                                                  \
    {.flag = "--" name, .section = (part), .commands = (takers), .help = (text), __VA_ARGS__},

const cli_option cli_options[] = {
#include "option_table.h"
};
