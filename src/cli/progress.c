#include "cli/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/option_names.h"

/* The bar and its task fit in a narrow terminal, where a wrapped line could not be erased. */
enum { BAR_WIDTH = 30, LINE_WIDTH = 60 };

/* A run shorter than a second needs no bar, and ten frames a second look smooth. */
#define QUIET_SECONDS 1.0
#define FRAME_SECONDS 0.1

/* On a clock that never goes back. */
static double seconds_now(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void draw(void *context, const char *task, double done)
{
    cli_progress *progress = context;
    const double now = seconds_now();
    if (now < progress->next_draw) {
        return;
    }
    progress->next_draw = now + FRAME_SECONDS;
    progress->visible = true;
    const int pacing = (int)(now / FRAME_SECONDS) % BAR_WIDTH;
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++) {
        bar[i] = (done < 0 ? i == pacing : i < done * BAR_WIDTH) ? '#' : '.';
    }
    if (done < 0) {
        (void)fprintf(stderr, "\r%-12s [%s]     ", task, bar);
    } else {
        (void)fprintf(stderr, "\r%-12s [%s] %3.0f%%", task, bar, 100 * done);
    }
}

static void warn(const bf_job *job, const char *message)
{
    cli_progress_hide(job);
    bf_error spelt;
    (void)snprintf(spelt.message, sizeof spelt.message, "%s", message);
    bf_spell_as_flags(spelt.message);
    (void)fprintf(stderr, "buddyfrag: warning: %s\n", spelt.message);
}

void cli_progress_attach(cli_progress *progress, bf_job *job)
{
    *progress = (cli_progress){.next_draw = seconds_now() + QUIET_SECONDS};
    job->warn = warn;
    if (isatty(STDERR_FILENO)) {
        job->progress = draw;
        job->context = progress;
    }
}

void cli_progress_hide(const bf_job *job)
{
    cli_progress *progress = job->context;
    if (progress != NULL && progress->visible) {
        (void)fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
        progress->visible = false;
    }
}
