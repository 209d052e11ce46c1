/* Someone else's results, as CSV or JSON (docs/observed.md). */
#ifndef BFRAG_READ_TABLE_OBSERVED_H
#define BFRAG_READ_TABLE_OBSERVED_H

#include "model/observed.h"
#include "read/json.h"

/* What a figure with no % sign is. */
typedef enum { BF_UNIT_BY_CONTENT, BF_UNIT_FRACTION, BF_UNIT_PERCENT } bf_observed_unit;

bool bf_observed_load(bf_observed *observed, const char *path, bf_observed_unit unit,
                      bf_error *error);
bool bf_read_observed(bf_observed *observed, const bf_json *value, bf_observed_unit unit,
                      bf_error *error);

#endif
