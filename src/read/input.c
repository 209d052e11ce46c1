#include "read/input.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

const char *bf_input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "<stdin>" : path;
}

bool bf_read_whole(bf_buffer *text, const char *path, bf_error *error)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (file == NULL) {
        return BF_REJECT(error, "cannot open %s: %s", path, strerror(errno));
    }
    char chunk[1 << 14];
    for (size_t got; text->length <= BF_MAX_DOCUMENT_BYTES &&
                     (got = fread(chunk, 1, sizeof chunk, file)) > 0;) {
        bf_buffer_append(text, chunk, got);
    }
    const int cause = ferror(file) ? errno : 0;
    if (file != stdin) {
        (void)fclose(file);
    }
    if (cause != 0) {
        return BF_REJECT(error, "cannot read %s: %s", path, strerror(cause));
    }
    if (text->length > BF_MAX_DOCUMENT_BYTES) {
        return BF_REJECT(error, "%s: the file is larger than the limit of 64 MiB", path);
    }
    return !text->failed || BF_NO_MEMORY(error);
}

const char *bf_path_beside(const char *from, const char *path, bf_pool *pool)
{
    const char *slash = strrchr(from, '/');
    const bool as_given = slash == NULL || path[0] == '/' || strcmp(path, "-") == 0;
    const int folder = as_given ? 0 : (int)(slash - from) + 1;
    const size_t size = (size_t)folder + strlen(path) + 1;
    char *joined = BF_POOL_NEW(pool, char, size);
    if (joined != NULL) {
        (void)snprintf(joined, size, "%.*s%s", folder, from, path);
    }
    return joined;
}
