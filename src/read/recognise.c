#include "read/recognise.h"

#include <string.h>

#include "read/formats.h"

static uint64_t count_claims(const bf_source_format *format, const char *preview)
{
    uint64_t claims = 0;
    const char *line = format->claims != NULL ? preview : NULL;
    for (int n = 0; n < BF_LINES_TO_RECOGNISE && line != NULL; n++) {
        claims += format->claims(line);
        line = strchr(line, '\n');
        line = line != NULL ? line + 1 : NULL;
    }
    return claims;
}

/* A stray line or two, other than the first, choose a format only if nothing else does. */
bf_recognition bf_recognise(const char *preview)
{
    bf_recognition found = {.format = bf_fallback_format, .foreign = bf_foreign_find(preview)};
    for (size_t i = 0; bf_source_formats[i] != NULL; i++) {
        const bf_source_format *format = bf_source_formats[i];
        const bool recognised = format->recognises != NULL && format->recognises(preview);
        const uint64_t claims = count_claims(format, preview);
        if (recognised || claims >= BF_CLAIMS_TO_BE_SURE ||
            (claims > 0 && format->claims(preview))) {
            return (bf_recognition){format,
                                    recognised ? bf_max(claims, BF_CLAIMS_TO_BE_SURE) : claims,
                                    recognised, found.foreign};
        }
        if (claims > 0 && found.claims == 0 && found.foreign == NULL) {
            found = (bf_recognition){.format = format, .claims = claims};
        }
    }
    return found;
}
