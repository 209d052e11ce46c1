/* The table of every format of histogram or trace. */
#ifndef BFRAG_READ_FORMATS_H
#define BFRAG_READ_FORMATS_H

#include "read/format.h"

/* In the order that they are tried. Ends with NULL. */
extern const bf_source_format *const bf_source_formats[];

/* What a file is read as if no format claims it. That reader weighs its own evidence. */
extern const bf_source_format *const bf_fallback_format;

/* The format, or NULL. */
const bf_source_format *bf_source_format_named(const char *name);

/* The format that `value` names. Leaves the result alone if `value` is NULL. */
bool bf_read_source_format(const bf_source_format **format, const bf_json *value, bf_error *error);

#endif
