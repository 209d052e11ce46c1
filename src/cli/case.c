#include "cli/cli.h"
#include "cli/idle.h"

bool cli_with_bounds(cli_run *run,
                     bool (*use)(cli_run *run, const bf_case *subject, const bf_bounds *bounds))
{
    bf_case subject;
    bool ok = bf_case_load(&subject, cli_operand(run), &run->flags, &run->error);
    if (ok) {
        cli_enter_modes_of_case(run, &subject);
        bf_bounds bounds;
        ok = bf_bounds_init(&bounds, &subject, &run->error);
        if (ok) {
            ok = use(run, &subject, &bounds);
        }
        bf_bounds_clear(&bounds);
    }
    bf_case_clear(&subject);
    return ok;
}
