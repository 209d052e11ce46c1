#include "model/misalignment.h"

#include <inttypes.h>
#include <string.h>

bool bf_case_is_misaligned(bf_aligned_memory *aligned, const bf_case *subject)
{
    const bf_scheme *own = &subject->scheme;
    *aligned = (bf_aligned_memory){0};
    if (subject->spec.base == 0 || own->memory == 0) {
        return false;
    }
    bf_scheme_spec spec = subject->spec;
    spec.base = 0;
    bf_scheme best;
    bf_error error;
    const bool built = bf_scheme_init_for(&best, &spec, subject->requests, subject->header, &error);
    aligned->out_of_memory = !built && error.status == BFRAG_NO_MEMORY;
    const bool differs =
        built && (best.size_count != own->size_count ||
                  memcmp(best.roots, own->roots, own->size_count * sizeof *own->roots) != 0);
    if (differs) {
        const uint64_t top = bf_scheme_largest(&best);
        *aligned = (bf_aligned_memory){(subject->spec.base + top - 1) / top * top, top, best.memory,
                                       best.roots[best.size_count - 1], false};
    }
    bf_scheme_clear(&best);
    return differs;
}

void bf_note_misalignment(bf_buffer *out, const bf_case *subject)
{
    const bf_scheme *own = &subject->scheme;
    bf_aligned_memory aligned;
    if (!bf_case_is_misaligned(&aligned, subject)) {
        out->failed |= aligned.out_of_memory;
        return;
    }
    bf_printf(out, "The base %" PRIu64 " is misaligned: ", subject->spec.base);
    if (bf_scheme_largest(own) < aligned.max_block) {
        bf_printf(out, "the largest block is %" PRIu64 " instead of %" PRIu64,
                  bf_scheme_largest(own), aligned.max_block);
    } else {
        bf_printf(out, "the roots of %" PRIu64 " number %" PRIu64 " of a possible %" PRIu64,
                  aligned.max_block, own->roots[own->size_count - 1], aligned.top_roots);
    }
    if (own->memory < aligned.memory) {
        bf_printf(out, ", and the roots hold %" PRIu64 " words less", aligned.memory - own->memory);
    }
    bf_printf(out, ". A base of %" PRIu64 ", or any multiple of %" PRIu64 ", avoids that.\n",
              aligned.base, aligned.max_block);
}
