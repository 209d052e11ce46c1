#include <stdlib.h>

#include "api/call.h"
#include "read/case/reader.h"

static bfrag_case *hand_over(bfrag_case *subject, bool ok, bf_call *call, bfrag_error *error)
{
    if (bf_call_end(call, ok, error) != BFRAG_OK) {
        bfrag_case_free(subject);
        return NULL;
    }
    return subject;
}

bfrag_case *bf_call_parse_case(const char *json, size_t length, const char *source,
                               bfrag_error *error)
{
    bf_call call;
    bfrag_case *subject = bf_call_begin_new(&call, sizeof *subject);
    const bool ok = subject != NULL && bf_case_parse(subject, json, length, source, &call.error);
    return hand_over(subject, ok, &call, error);
}

bfrag_case *bfrag_case_parse(const char *json, size_t length, bfrag_error *error)
{
    return bf_call_parse_case(json, length, "case", error);
}

bfrag_case *bfrag_case_load(const char *path, bfrag_error *error)
{
    bf_call call;
    bfrag_case *subject = bf_call_begin_new(&call, sizeof *subject);
    const bool ok = subject != NULL && bf_case_load(subject, path, &(bf_flags){0}, &call.error);
    return hand_over(subject, ok, &call, error);
}

void bfrag_case_free(bfrag_case *subject)
{
    if (subject != NULL) {
        bf_case_clear(subject);
        free(subject);
    }
}

uint64_t bfrag_case_memory(const bfrag_case *subject)
{
    return subject->scheme.memory;
}

const uint64_t *bfrag_case_sizes(const bfrag_case *subject, size_t *count)
{
    *count = subject->scheme.size_count;
    return subject->scheme.sizes;
}
