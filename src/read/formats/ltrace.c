#include "read/formats/format.h"

const bf_source_format bf_ltrace_format = {.name = "ltrace", .is_trace = true};
