#include "cli/overwrite.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/words.h"
#include "read/json.h"

struct cli_input {
    const char *path;
    struct stat facts;
    struct cli_input *next;
};

static bool same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Only a plain file can be lost: a device or a pipe may be named any number of times. */
static bool stat_plain(struct stat *facts, const char *path, int standard_stream)
{
    const int status = strcmp(path, "-") == 0 ? fstat(standard_stream, facts) : stat(path, facts);
    return status == 0 && S_ISREG(facts->st_mode);
}

void cli_note_input(cli_run *run, const char *path)
{
    struct stat facts;
    if (!stat_plain(&facts, path, STDIN_FILENO)) {
        return;
    }
    struct cli_input **end = &run->inputs;
    for (; *end != NULL; end = &(*end)->next) {
        if (same_inode(&(*end)->facts, &facts)) {
            return;
        }
    }
    struct cli_input *input = BF_POOL_NEW(&run->pool, struct cli_input, 1);
    const char *kept = bf_pool_text(&run->pool, path);
    if (input != NULL && kept != NULL) {
        *input = (struct cli_input){kept, facts, NULL};
        *end = input;
    }
}

/* A case names its requests by "path" and its scheme by "file". */
static void note_named_files(cli_run *run, const bf_json *root, const char *from, bf_pool *pool)
{
    const bf_json *resume[BF_MAX_JSON_DEPTH + 1] = {0};
    size_t depth = 0;
    for (const bf_json *value = root; value != NULL || depth > 0;) {
        if (value == NULL) {
            value = resume[--depth];
            continue;
        }
        if (value->type == BF_JSON_STRING && value->key != NULL &&
            bf_word_index(value->key->text, BF_WORDS("path", "file")) >= 0) {
            const char *path = bf_path_beside(from, value->text, pool);
            cli_note_input(run, path != NULL ? path : value->text);
        }
        if (value->first != NULL && depth < BF_COUNT(resume)) {
            resume[depth++] = value->next;
            value = value->first;
        } else {
            value = value->next;
        }
    }
}

/* What is wrong with a file is left for the command to report when it reads it. */
static void look_inside(cli_run *run, const char *path)
{
    const off_t place = lseek(STDIN_FILENO, 0, SEEK_CUR);
    bf_pool pool = {0};
    bf_input input;
    bf_error unused;
    const bf_json *root;
    if (bf_input_open(&input, path, &unused) && bf_input_is_json(&input) &&
        bf_json_read(&root, &input, &pool, &unused)) {
        note_named_files(run, root, path, &pool);
    }
    bf_input_close(&input);
    bf_pool_clear(&pool);
    if (place >= 0) {
        (void)lseek(STDIN_FILENO, place, SEEK_SET); /* the file may have been standard input */
    }
}

/* One of an option's own words, such as a family, is no file. */
static bool names_input(const cli_option *option, const char *given)
{
    return given != NULL && option->value != NULL && strstr(option->value, "FILE") != NULL &&
           !option->writes && (option->words == NULL || bf_word_index(given, option->words) < 0);
}

/* The file that the option is to write, or NULL. */
static const char *written_by(const cli_run *run, cli_option_id id)
{
    return cli_options[id].writes ? cli_text(run, id) : NULL;
}

void cli_find_inputs(cli_run *run)
{
    bool writes = cli_given(run, OPT_SVG);
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        writes |= written_by(run, id) != NULL;
    }
    if (!writes) {
        return;
    }
    for (size_t i = 0; i < run->operand_count; i++) {
        cli_note_input(run, run->operands[i]);
    }
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        if (names_input(&cli_options[id], cli_text(run, id))) {
            cli_note_input(run, cli_text(run, id));
        }
    }
    if (!cli_takes(run->command, OPT_SCHEME)) {
        return; /* it reads no case */
    }
    for (const struct cli_input *input = run->inputs; input != NULL; input = input->next) {
        look_inside(run, input->path);
    }
}

/* Gives the last part of the path, and the facts of its folder. NULL if there is no such folder. */
static const char *split_path(struct stat *folder, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash != NULL ? slash + 1 : path;
    char start[PATH_MAX];
    (void)snprintf(start, sizeof start, "%.*s.", (int)(name - path), path);
    return stat(start, folder) == 0 ? name : NULL;
}

/* Whether two outputs are one plain file, which need not exist yet. */
static bool same_output(const char *a, const char *b)
{
    struct stat left;
    struct stat right;
    const bool a_streams = strcmp(a, "-") == 0;
    const bool b_streams = strcmp(b, "-") == 0;
    if (a_streams && b_streams) {
        return false; /* one follows the other */
    }
    if (a_streams || b_streams || access(a, F_OK) == 0) {
        return stat_plain(&left, a, STDOUT_FILENO) && stat_plain(&right, b, STDOUT_FILENO) &&
               same_inode(&left, &right);
    }
    const char *a_name = split_path(&left, a);
    const char *b_name = split_path(&right, b);
    return a_name != NULL && b_name != NULL && strcmp(a_name, b_name) == 0 &&
           same_inode(&left, &right);
}

bool cli_check_output(cli_run *run, cli_option_id writer, const char *path)
{
    const char *flag = cli_options[writer].flag;
    if (run->pool.failed) {
        return BF_NO_MEMORY(&run->error);
    }
    struct stat facts;
    const bool exists = strcmp(path, "-") != 0 && stat_plain(&facts, path, STDOUT_FILENO);
    for (const struct cli_input *input = run->inputs; exists && input != NULL;
         input = input->next) {
        if (same_inode(&input->facts, &facts)) {
            return BF_REJECT(&run->error,
                             "%s: writing %s would overwrite the input %s; name another file", flag,
                             path, strcmp(input->path, "-") == 0 ? "<stdin>" : input->path);
        }
    }
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        const char *other = cli_options[id].flag;
        const bool by_default = id == OPT_OUTPUT && !cli_given(run, id);
        const char *target = by_default ? "-" : written_by(run, id);
        if (target != NULL && id != writer && same_output(path, target)) {
            return BF_REJECT(
                &run->error, "%s and %s would both write the same file, %s; name another", flag,
                by_default ? "standard output" : other, strcmp(path, "-") == 0 ? target : path);
        }
    }
    return true;
}

bool cli_check_outputs(cli_run *run)
{
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        if (written_by(run, id) != NULL && !cli_check_output(run, id, written_by(run, id))) {
            return false;
        }
    }
    return true;
}
