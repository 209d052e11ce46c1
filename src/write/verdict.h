/* A snapshot's verdict in words, the working behind it, and both as JSON. */
#ifndef BFRAG_WRITE_VERDICT_H
#define BFRAG_WRITE_VERDICT_H

#include "base/integer.h"
#include "snapshot/cause.h"
#include "table/layout.h"
#include "write/json.h"
#include "write/numbers.h"

/* As in "zone DMA32 of node 0". */
void bf_put_zone(bf_buffer *out, const bf_snapshot *snapshot, uint32_t node, const char *name);

/* As in "zone DMA32 of node 0 has 12 free pages". */
void bf_put_free(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone);

/* In the kernel's unit, without its name. */
bf_digits bf_in_kb(const bf_snapshot *snapshot, bf_uint128 pages);

/* Each is text with no line break. All but the first may be empty. */
void bf_describe_cause(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis);
void bf_describe_need(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis);
void bf_describe_holders(bf_buffer *out, const bf_snapshot *snapshot,
                         const bf_diagnosis *diagnosis);
void bf_describe_remedy(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis);

/* Those four, a line for each that is not empty. */
void bf_describe_verdict(bf_buffer *out, const bf_snapshot *snapshot,
                         const bf_diagnosis *diagnosis);

/* Whether there are marks to show the kernel's test against. */
static inline bool bf_has_working(const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    return snapshot->mark_count > 0 && diagnosis->reach.count > 0;
}

#define BF_WORKING_TITLE                                                                           \
    "The kernel's test, in kB: open if usable covers the request, mark and reserve"

/* That test, a row for each zone, as text or HTML. */
void bf_put_working(bf_buffer *out, bf_format format, const bf_snapshot *snapshot,
                    const bf_diagnosis *diagnosis);

void bf_json_verdict(bf_json_writer *writer, const char *key, const bf_snapshot *snapshot,
                     const bf_diagnosis *diagnosis);

/* Its name in JSON. */
const char *bf_holder_key(bf_holder holder);

#endif
