/* A format that was only recognised is on trial: much damage shows the file to be another kind. */
#ifndef BFRAG_READ_TRIAL_H
#define BFRAG_READ_TRIAL_H

#include "read/recognise.h"

/* These call the format's `line` and its `finish`. One that the user named is not on trial. */
bool bf_read_lines_on_trial(bf_reading *reading, const bf_recognition *chosen);
bool bf_finish_on_trial(bf_reading *reading, const bf_source_format *format);

#endif
