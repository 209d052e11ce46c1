#include "read/formats/format.h"

const bf_source_format bf_events_format = {.name = "events", .is_trace = true};
