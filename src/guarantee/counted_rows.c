/*
 * The adversary thinks in blocks, and asks for each with the least request that takes it. A table
 * of counts may allow few of those and many larger ones. So each row is taken as so many tickets,
 * and a live block holds one. A freed ticket is used again before a new one is drawn, and new ones
 * are drawn smallest first. The load's count for a block size is the sum of its rows, so the
 * tickets never run out.
 */
#include "guarantee/counted_rows.h"

#include <stdlib.h>

#include "base/verify.h"

typedef struct {
    uint64_t request;
    uint64_t left;
} row;

/* The tickets of one block size. Events are numbered from 1 here, and 0 is none. */
typedef struct {
    row *next;
    size_t freed; /* the last free whose ticket is not yet used again */
} supply;

typedef struct {
    const bf_question *question;
    const bf_scheme *scheme;
    supply *supplies;    /* by block size */
    uint64_t *tickets;   /* by event: the request that it draws or gives back */
    size_t *freed_under; /* by event: the free of that block size before it */
    uint64_t *held;      /* by slot */
} dealer;

static int compare_rows(const void *a, const void *b)
{
    const uint64_t left = ((const row *)a)->request;
    const uint64_t right = ((const row *)b)->request;
    return (left > right) - (left < right);
}

static uint32_t size_of(const dealer *own, uint64_t request)
{
    return bf_scheme_size_for(own->scheme, request + own->question->subject->header);
}

static void stock(dealer *own, row *rows, const bf_component *table)
{
    for (size_t i = 0; i < table->bin_count; i++) {
        rows[i] = (row){table->bins[i].min, mpz_get_ui(mpq_numref(table->bins[i].weight))};
    }
    qsort(rows, table->bin_count, sizeof *rows, compare_rows);
    for (size_t i = table->bin_count; i-- > 0;) {
        own->supplies[size_of(own, rows[i].request)].next = &rows[i];
    }
}

static uint64_t draw(dealer *own, uint32_t size)
{
    supply *from = &own->supplies[size];
    if (from->freed > 0) {
        const size_t freed = from->freed;
        from->freed = own->freed_under[freed];
        return own->tickets[freed];
    }
    from->next += from->next->left == 0;
    BF_ASSERT(size_of(own, from->next->request) == size);
    from->next->left--;
    return from->next->request;
}

/* Whether the trace stays within the peak. */
static bool deal(dealer *own, const bf_attack *attack, uint64_t peak)
{
    bf_uint128 live = 0;
    for (size_t i = 1; i <= attack->event_count && live <= peak; i++) {
        const bf_event event = attack->events[i - 1];
        uint64_t *held = &own->held[event.slot];
        if (event.frees) {
            supply *to = &own->supplies[size_of(own, *held)];
            own->freed_under[i] = to->freed;
            to->freed = i;
            live -= bf_question_cost(own->question, own->scheme, *held);
        } else {
            *held = draw(own, size_of(own, event.words));
            live += bf_question_cost(own->question, own->scheme, *held);
        }
        own->tickets[i] = *held;
    }
    return live <= peak;
}

bool bf_attack_keep_to_rows(bf_attack *attack, const bf_load *load, const bf_question *question,
                            bf_error *error)
{
    if (!question->options->counted) {
        return true;
    }
    const bf_component *table = &question->subject->requests->components[0];
    bf_pool pool = {0};
    row *rows = BF_POOL_NEW(&pool, row, table->bin_count);
    dealer own = {.question = question,
                  .scheme = load->scheme,
                  .supplies = BF_POOL_NEW(&pool, supply, load->scheme->size_count + 1),
                  .tickets = BF_POOL_NEW(&pool, uint64_t, attack->event_count + 1),
                  .freed_under = BF_POOL_NEW(&pool, size_t, attack->event_count + 1),
                  .held = BF_POOL_NEW(&pool, uint64_t, bf_attack_slots(attack))};
    const bool ok = !pool.failed;
    if (ok) {
        stock(&own, rows, table);
    }
    const bool fits = ok && deal(&own, attack, load->peak);
    for (size_t i = 0; fits && i < attack->event_count; i++) {
        attack->events[i].words = attack->events[i].frees ? 0 : own.tickets[i + 1];
    }
    bf_pool_clear(&pool);
    return ok || BF_NO_MEMORY(error);
}
