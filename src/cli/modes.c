/* Warns of the options that a mode leaves idle, once each, or refuses them. */
#include <stdio.h>

#include "base/verify.h"
#include "cli/cli.h"

#define REASON(id, reason) reason,
static const char *const reasons[] = {CLI_MODES(REASON)};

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
            char message[256];
            (void)snprintf(message, sizeof message, "%s has no effect: %s", cli_options[id].flag,
                           reasons[mode]);
            run->job.warn(&run->job, message);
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
