/* Reading the command line, by the rows of option_table.h. */
#include <string.h>

#include "base/words.h"
#include "cli/cli.h"

const char *cli_choice_at(const cli_option *option, const cli_command *command, size_t index)
{
    if (option->choice != NULL) {
        return option->choice(command, index);
    }
    return option->words != NULL ? option->words[index] : NULL;
}

bool cli_read_count(uint64_t *count, cli_run *run, cli_option_id id, const char *text, uint64_t min,
                    uint64_t max)
{
    return bf_read_flag_count(count, cli_options[id].flag, text, min, max, &run->error);
}

/* OPTION_COUNT if no command has it. */
static cli_option_id find_option(const char *name)
{
    cli_option_id id = 0;
    while (id < OPTION_COUNT && strcmp(cli_options[id].flag, name) != 0 &&
           (name[1] != cli_options[id].letter || name[1] == '\0' || name[2] != '\0')) {
        id++;
    }
    return id;
}

static bool refuse_option(cli_run *run, const char *name)
{
    const char *known[OPTION_COUNT + 1] = {0};
    size_t count = 0;
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        if (cli_takes(run->command, id)) {
            known[count++] = cli_options[id].flag;
        }
    }
    const char *nearest = bf_word_nearest(name, known);
    if (nearest != NULL && find_option(name) == OPTION_COUNT) {
        return BF_REJECT(&run->error, "unknown option %.60s; did you mean %s?", name, nearest);
    }
    return BF_REJECT(&run->error, "%s has no option %.60s; see buddyfrag %s --help",
                     run->command->name, name, run->command->name);
}

static bool join(cli_setting *setting, const char *value, cli_run *run)
{
    char *joined = BF_POOL_NEW(&run->pool, char, strlen(setting->text) + strlen(value) + 2);
    if (joined == NULL) {
        return BF_NO_MEMORY(&run->error);
    }
    (void)stpcpy(stpcpy(stpcpy(joined, setting->text), ","), value);
    setting->text = joined;
    return true;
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
    const cli_option_id id = find_option(name);
    if (id == OPTION_COUNT || !cli_takes(run->command, id)) {
        return refuse_option(run, name);
    }
    const cli_option *option = &cli_options[id];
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
    if (option->repeats && value != NULL && cli_given(run, id)) {
        return join(&run->settings[id], value, run);
    }
    const char *earlier = run->settings[id].text;
    if (value != NULL && earlier != NULL && strcmp(earlier, value) != 0) {
        cli_warn(run, "%s %.100s has no effect: a later %s replaces it", option->flag, earlier,
                 option->flag);
    }
    run->settings[id].text = value != NULL ? value : "";
    return true;
}

/* The values that stand for part of a case are read later, and their words only listed here. */
static bool read_value(cli_run *run, cli_option_id id)
{
    const cli_option *option = &cli_options[id];
    cli_setting *setting = &run->settings[id];
    if (option->max > 0) {
        return cli_read_count(&setting->number, run, id, setting->text, option->min, option->max);
    }
    const char *const *words = id == OPT_FORMAT ? cli_output_formats(run->command) : option->words;
    int index = 0;
    const bool ok = words == NULL || option->is_field || option->key != NULL ||
                    bf_read_flag_word(&index, option->flag, setting->text, words, &run->error);
    setting->number = (uint64_t)index;
    return ok;
}

static bool check_operands(cli_run *run)
{
    const cli_command *command = run->command;
    const size_t most = strchr(command->operands, ' ') != NULL ? 2 : 1;
    if (run->operand_count > most && strstr(command->operands, "...") == NULL) {
        return BF_REJECT(&run->error, "%s takes %s, and \"%.200s\" is a %s", command->name,
                         most == 1 ? "one file" : "two files", run->operands[most],
                         most == 1 ? "second" : "third");
    }
    if (run->operand_count == 0 && *command->operands != '[' && !cli_given(run, OPT_HELP)) {
        return BF_REJECT(&run->error, "%s needs a file, as in: %s", command->name,
                         command->example);
    }
    return true;
}

bool cli_parse(cli_run *run, char **words, size_t count)
{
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
    if (!check_operands(run)) {
        return false;
    }
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        if (!read_value(run, id)) {
            return false;
        }
    }
    run->job.threads = (int)cli_number(run, OPT_THREADS, 0);
    run->format = (bf_format)cli_number(run, OPT_FORMAT, BF_TEXT);
    return true;
}
