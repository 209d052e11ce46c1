/* Someone else's results, as CSV or JSON (docs/observed.md). */
#ifndef BFRAG_READ_TABLE_OBSERVED_H
#define BFRAG_READ_TABLE_OBSERVED_H

#include "model/observed.h"
#include "read/case/reader.h"

bool bf_observed_load(bf_observed *observed, const char *path, const bf_flags *flags,
                      bf_error *error);
bool bf_read_observed(bf_observed *observed, const bf_json *value, const bf_flags *flags,
                      bf_error *error);

#endif
