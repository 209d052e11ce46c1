#include "read/formats/format.h"

const bf_source_format bf_jemalloc_format = {.name = "jemalloc"};
