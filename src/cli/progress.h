/* A progress bar on standard error, if that is a terminal and the work takes long. */
#ifndef BFRAG_CLI_PROGRESS_H
#define BFRAG_CLI_PROGRESS_H

#include "base/job.h"

typedef struct {
    double next_draw; /* in seconds */
    bool visible;
} cli_progress;

void cli_progress_attach(cli_progress *progress, bf_job *job);

/* Wipes the bar, to make way for other output. */
void cli_progress_hide(const bf_job *job);

#endif
