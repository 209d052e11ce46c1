#include "read/formats/format.h"

const bf_source_format bf_slabinfo_format = {.name = "slabinfo"};
