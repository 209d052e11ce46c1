#include "cli/page.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/output.h"
#include "cli/overwrite.h"

static bool name_plot(bf_buffer *path, cli_run *run, const char *id)
{
    bf_buffer_rewind(path);
    bf_printf(path, "%s/%s.svg", cli_text(run, OPT_SVG), id);
    return !path->failed || BF_NO_MEMORY(&run->error);
}

bool cli_save_plots(cli_run *run, const bf_page *page)
{
    const char *folder = cli_text(run, OPT_SVG);
    if (folder == NULL) {
        return true;
    }
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        return BF_FAIL(&run->error, BFRAG_FAILED, "cannot make %s: %s", folder, strerror(errno));
    }
    bf_buffer path = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < page->plot_count; i++) {
        ok = name_plot(&path, run, page->plots[i].id);
        if (ok) {
            ok = cli_check_output(run, OPT_SVG, path.data);
        }
    }
    for (size_t i = 0; ok && i < page->plot_count; i++) {
        bf_buffer svg = page->plots[i].svg; /* sending empties only this copy */
        ok = name_plot(&path, run, page->plots[i].id);
        if (ok) {
            ok = cli_file_write(path.data, &svg, &run->error);
        }
    }
    bf_buffer_clear(&path);
    return ok;
}
