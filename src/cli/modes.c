/* Warns of the options that a mode leaves idle, once each, or refuses them. */
#include <stdarg.h>
#include <stdio.h>

#include "base/verify.h"
#include "base/words.h"
#include "cli/cli.h"

#define REASON(id, reason) reason,
static const char *const reasons[] = {CLI_MODES(REASON)};

void cli_warn(const cli_run *run, const char *format, ...)
{
    bf_error warning;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    bf_make_printable(warning.message);
    run->job.warn(&run->job, warning.message);
}

static bool includes(uint64_t modes, cli_mode mode)
{
    return (modes >> mode & 1) != 0;
}

void cli_enter_if(cli_run *run, bool holds, cli_mode mode)
{
    for (cli_option_id id = 0; holds && id < OPTION_COUNT; id++) {
        cli_setting *setting = &run->settings[id];
        BF_ASSERT(setting->text == NULL || !includes(cli_options[id].refused, mode));
        if (setting->text != NULL && !setting->warned_of && includes(cli_options[id].idle, mode)) {
            cli_warn(run, "%s has no effect: %s", cli_options[id].flag, reasons[mode]);
            setting->warned_of = true;
        }
    }
}

bool cli_enter(cli_run *run, cli_mode mode)
{
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        if (cli_given(run, id) && includes(cli_options[id].refused, mode)) {
            return BF_REJECT(&run->error, "%s has no effect: %s", cli_options[id].flag,
                             reasons[mode]);
        }
    }
    cli_enter_if(run, true, mode);
    return true;
}
