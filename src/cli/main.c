#include <stdio.h>
#include <string.h>

#include "base/option_names.h"
#include "base/words.h"
#include "cli/case_flags.h"
#include "cli/cli.h"
#include "cli/help.h"
#include "cli/idle.h"
#include "cli/output.h"
#include "cli/overwrite.h"
#include "cli/progress.h"
#include "config.h"

bool cli_flush(cli_run *run, bf_error *error)
{
    if (run->file == NULL && run->out.length > 0) {
        cli_progress_hide(&run->job);
    }
    return cli_file_send(run->file, &run->out, error);
}

static void on_source(void *owner, const char *path, const char *format)
{
#pragma omp critical(cli_sources)
    {
        cli_note_input(owner, path);
        cli_note_source(owner, format);
    }
}

static bool run_command(cli_run *run)
{
    const char *output = cli_text(run, OPT_OUTPUT);
    run->job.on_source = on_source;
    run->job.owner = run;
    if (!cli_read_case_flags(run)) {
        return false;
    }
    cli_find_inputs(run);
    if (!cli_check_outputs(run)) {
        return false;
    }
    if (output != NULL && !cli_file_open(&run->file, output, &run->error)) {
        return false;
    }
    /* The outputs are checked again, since a case on a pipe names its files only as it is read. */
    if (!run->command->run(run) || !cli_check_outputs(run)) {
        return false;
    }
    cli_enter_last_modes(run);
    return true;
}

static bool dispatch(cli_run *run, char **words, size_t count)
{
    if (strcmp(words[0], "--version") == 0) {
        bf_puts(&run->out, PACKAGE_STRING "\n");
        return true;
    }
    if (strcmp(words[0], "--complete") == 0) {
        return cli_complete(&run->out, words + 1, count - 1, &run->error);
    }
    if (bf_word_index(words[0], BF_WORDS("help", "--help", "-h")) >= 0) {
        return cli_help(&run->out, count > 1 ? words[1] : NULL, &run->error);
    }
    if (!cli_command_find(&run->command, words[0], &run->error)) {
        return false;
    }
    if (!cli_parse(run, words + 1, count - 1)) {
        return false;
    }
    if (cli_given(run, OPT_HELP)) {
        return cli_help(&run->out, run->command->name, &run->error);
    }
    return run_command(run);
}

int main(int argc, char **argv)
{
    cli_run run = {0};
    cli_progress progress;
    run.writer.out = &run.out;
    if (argc < 2) {
        (void)cli_help(&run.out, NULL, &run.error);
        (void)fputs(bf_buffer_text(&run.out), stderr);
        bf_buffer_clear(&run.out);
        return EXIT_BAD_INPUT;
    }
    cli_guard_output();
    cli_progress_attach(&progress, &run.job);
    bool ok = dispatch(&run, argv + 1, (size_t)argc - 1);
    cli_progress_hide(&run.job);
    if (ok) {
        ok = cli_file_send(run.file, &run.out, &run.error);
    }
    ok = cli_file_close(run.file, ok, &run.error);
    bf_buffer_clear(&run.out);
    bf_pool_clear(&run.pool);
    if (ok) {
        return run.status;
    }
    bf_spell_as_flags(run.error.message);
    (void)fprintf(stderr, "buddyfrag: %s\n", run.error.message);
    return bf_public_status(&run.error) == BFRAG_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
}
