#include "read/formats/format.h"

const bf_source_format bf_memusage_format = {.name = "memusage"};
