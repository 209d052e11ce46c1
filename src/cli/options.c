/* Reading the command line, by the rows of the command and of shared_options.c. */
#include <string.h>

#include "base/words.h"
#include "cli/cli.h"

const cli_option *cli_option_at(const cli_command *command, size_t index)
{
    size_t seen = 0;
    for (const cli_option *own = command->options; own != NULL && own->name != NULL; own++) {
        if (seen == index) {
            return own;
        }
        seen++;
    }
    for (const cli_option *shared = cli_shared_options; shared->name != NULL; shared++) {
        if ((shared->group & (command->groups | FOR_ALL)) == 0) {
            continue;
        }
        if (seen == index) {
            return shared;
        }
        seen++;
    }
    return NULL;
}

const char *cli_choice_at(const cli_option *option, const cli_command *command, size_t index)
{
    if (option->choice != NULL) {
        return option->choice(command, index);
    }
    return option->words != NULL ? option->words[index] : NULL;
}

static size_t count_options(const cli_command *command)
{
    size_t count = 0;
    while (cli_option_at(command, count) != NULL) {
        count++;
    }
    return count;
}

static bool list_settings(cli_run *run)
{
    const size_t count = count_options(run->command);
    run->settings = BF_POOL_NEW(&run->pool, cli_setting, count + 1);
    if (run->settings == NULL) {
        return BF_NO_MEMORY(&run->error);
    }
    for (size_t i = 0; i <= count; i++) {
        run->settings[i] = (cli_setting){.option = cli_option_at(run->command, i)};
    }
    return true;
}

static cli_setting *find_setting(const cli_run *run, const char *name)
{
    for (cli_setting *setting = run->settings; setting->option != NULL; setting++) {
        if (strcmp(setting->option->name, name) == 0) {
            return setting;
        }
    }
    return NULL;
}

const char *cli_flag_value(const cli_run *run, const char *name)
{
    const cli_setting *setting = find_setting(run, name);
    return setting != NULL ? setting->text : NULL;
}

bool cli_flag_count(uint64_t *count, cli_run *run, const char *name, uint64_t min, uint64_t max)
{
    return bf_read_flag_count(count, name, cli_flag_value(run, name), min, max, &run->error);
}

bool cli_flag_word(int *index, cli_run *run, const char *name, const char *const *words)
{
    return bf_read_flag_word(index, name, cli_flag_value(run, name), words, &run->error);
}

static bool any_command_takes(const char *name)
{
    for (const cli_command *const *command = cli_commands; *command != NULL; command++) {
        const size_t count = count_options(*command);
        for (size_t i = 0; i < count; i++) {
            if (strcmp(cli_option_at(*command, i)->name, name) == 0) {
                return true;
            }
        }
    }
    return false;
}

static bool refuse_option(cli_run *run, const char *name)
{
    const size_t count = count_options(run->command);
    const char **known = BF_POOL_NEW(&run->pool, const char *, count + 1);
    if (known == NULL) {
        return BF_NO_MEMORY(&run->error);
    }
    for (size_t i = 0; i < count; i++) {
        known[i] = run->settings[i].option->name;
    }
    const char *nearest = bf_word_nearest(name, known);
    if (nearest != NULL && !any_command_takes(name)) {
        return BF_REJECT(&run->error, "unknown option %.60s; did you mean %s?", name, nearest);
    }
    return BF_REJECT(&run->error, "%s has no option %.60s; see buddyfrag %s --help",
                     run->command->name, name, run->command->name);
}

static const char *long_name(const char *name)
{
    if (strcmp(name, "-o") == 0) {
        return "--output";
    }
    return strcmp(name, "-h") == 0 ? "--help" : name;
}

/* Takes the option at words[*next - 1], and its value if that is the next word. */
static bool take_option(cli_run *run, char **words, size_t count, size_t *next)
{
    char *name = words[*next - 1];
    char *equals = strchr(name, '=');
    const char *value = equals != NULL ? equals + 1 : NULL;
    if (equals != NULL) {
        *equals = '\0';
    }
    cli_setting *setting = find_setting(run, long_name(name));
    if (setting == NULL) {
        return refuse_option(run, name);
    }
    const cli_option *option = setting->option;
    if (option->value == NULL && value != NULL) {
        return BF_REJECT(&run->error, "%s takes no value; write it alone", name);
    }
    if (option->value != NULL && value == NULL) {
        if (*next == count || strncmp(words[*next], "--", 2) == 0) {
            return BF_REJECT(&run->error, "%s needs a value; write %s %s", name, name,
                             option->value);
        }
        value = words[(*next)++];
    }
    setting->text = value != NULL ? value : "";
    if (option->offset != 0) {
        memcpy((char *)&run->options + option->offset, &setting->text, sizeof setting->text);
    }
    if (option->offset == offsetof(cli_options, allocator)) {
        bf_printf(&run->allocators, "%s,", setting->text);
    }
    return !run->allocators.failed || BF_NO_MEMORY(&run->error);
}

static bool read_common(cli_run *run)
{
    uint64_t threads = 0;
    if (!cli_flag_count(&threads, run, "--threads", 1, BF_MAX_THREADS)) {
        return false;
    }
    run->job.threads = (int)threads;
    int format = BF_TEXT;
    if (!cli_flag_word(&format, run, "--format", cli_output_formats(run->command))) {
        return false;
    }
    run->format = (bf_format)format;
    return true;
}

bool cli_parse(cli_run *run, char **words, size_t count)
{
    if (!list_settings(run)) {
        return false;
    }
    bool only_operands = false;
    run->operands = words;
    for (size_t next = 0; next < count;) {
        char *word = words[next++];
        if (only_operands || word[0] != '-' || word[1] == '\0') {
            words[run->operand_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (!take_option(run, words, count, &next)) {
            return false;
        }
    }
    if (run->operand_count > 1 && strstr(run->command->operands, "...") == NULL) {
        return BF_REJECT(&run->error, "%s takes one file, and \"%.200s\" is a second",
                         run->command->name, words[1]);
    }
    if (run->operand_count == 0 && *run->command->operands != '[' &&
        !cli_flag_given(run, "--help")) {
        return BF_REJECT(&run->error, "%s needs a file, as in: %s", run->command->name,
                         run->command->example);
    }
    return read_common(run);
}
