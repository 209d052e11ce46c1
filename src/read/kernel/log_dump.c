/*
 * A zone's lists may be wrapped, spread over many messages, or mixed with another CPU's. They count
 * only once they add up to the total that ends them. Otherwise that zone has no lists.
 */
#include "read/kernel/log_dump.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/integer.h"
#include "read/scan.h"

enum { KB = 1024, SMALLEST_PAGE_KB = 4, LARGEST_PAGE_KB = 256 };

static bool is_first_counter(const bf_log_token *token)
{
    return token->kind == BF_TOKEN_PAGES && strcmp(token->name + 1, "ctive_anon") == 0;
}

bool bf_dump_may_begin(const bf_log_token *token)
{
    return token->kind == BF_TOKEN_MARKS || token->kind == BF_TOKEN_LISTS ||
           is_first_counter(token);
}

bool bf_dump_is_past(const bf_log_dump *dump, const bf_log_token *token, uint64_t node)
{
    const bf_snapshot *snapshot = &dump->reader->current;
    if (token->kind == BF_TOKEN_LISTS) {
        return bf_lists_find_zone(snapshot, node, token->name) != NULL;
    }
    if (snapshot->zone_count > 0 || snapshot->lost_lists) {
        return true;
    }
    return token->kind == BF_TOKEN_MARKS ? bf_lists_find_marks(snapshot, node, token->name) != NULL
                                         : snapshot->mark_count > 0 || dump->pages.given != 0;
}

static void lose_lists(bf_log_dump *dump)
{
    dump->damaged_line = dump->damaged_line != 0 ? dump->damaged_line : dump->reader->place.line;
    dump->reader->current.lost_lists = true;
    dump->open = false;
}

/* A cell that has lost its star is its count and then its size, as 124kB was 12*4kB. */
static bool count_in(uint64_t *count, const bf_log_token *cell, uint64_t kb)
{
    *count = cell->count;
    if (cell->kind == BF_TOKEN_CELL) {
        return cell->number == kb;
    }
    uint64_t scale = 1;
    size_t digits = 0;
    for (; scale <= kb; scale *= 10) {
        digits++;
    }
    *count = cell->number / scale;
    return strlen(cell->name) > digits && cell->number % scale == kb;
}

static bool adds_up(uint64_t *counts, const bf_log_dump *dump, uint64_t page_kb, uint64_t total_kb)
{
    bf_uint128 sum = 0;
    for (unsigned k = 0; k < dump->cell_count; k++) {
        if (page_kb == 0 || page_kb > BF_MAX_SIZE / KB >> k ||
            !count_in(&counts[k], &dump->cells[k], page_kb << k)) {
            return false;
        }
        sum += (bf_uint128)counts[k] * (page_kb << k);
    }
    return dump->cell_count > 0 && sum == total_kb;
}

static bool close_lists(bf_log_dump *dump, uint64_t total_kb)
{
    bf_snapshot *snapshot = &dump->reader->current;
    uint64_t counts[BF_SNAPSHOT_MAX_ORDERS];
    const bool starred = dump->cells[0].kind == BF_TOKEN_CELL;
    uint64_t page_kb = starred ? dump->cells[0].number : SMALLEST_PAGE_KB;
    while (!starred && page_kb < LARGEST_PAGE_KB && !adds_up(counts, dump, page_kb, total_kb)) {
        page_kb *= 2;
    }
    if (!adds_up(counts, dump, page_kb, total_kb) ||
        (snapshot->zone_count > 0 &&
         (snapshot->page_size != page_kb * KB || snapshot->orders != dump->cell_count))) {
        lose_lists(dump);
        return true;
    }
    dump->open = false;
    snapshot->page_size = page_kb * KB;
    snapshot->orders = dump->cell_count;
    bf_zone *zone;
    if (!bf_lists_add_zone(&zone, dump->reader, dump->node, dump->name)) {
        return false;
    }
    zone->letters = BF_POOL_NEW(&dump->reader->pool, bf_letters, dump->cell_count);
    if (zone->letters == NULL) {
        return BF_NO_MEMORY(dump->reader->error);
    }
    memcpy(zone->free_blocks, counts, dump->cell_count * sizeof *counts);
    memcpy(zone->letters, dump->letters, dump->cell_count * sizeof *zone->letters);
    return true;
}

static bool add_to_lists(bf_log_dump *dump, const bf_log_token *token)
{
    const bool is_total = token->kind == BF_TOKEN_STARLESS && dump->after_equals;
    dump->after_equals = token->kind == BF_TOKEN_EQUALS;
    if (is_total) {
        return close_lists(dump, token->number);
    }
    if (token->kind == BF_TOKEN_LETTERS && dump->cell_count > 0) {
        memcpy(dump->letters[dump->cell_count - 1].text, token->name, sizeof(bf_letters));
    } else if (token->kind == BF_TOKEN_CELL || token->kind == BF_TOKEN_STARLESS) {
        if (dump->cell_count == BF_SNAPSHOT_MAX_ORDERS) {
            lose_lists(dump);
            return true;
        }
        dump->letters[dump->cell_count] = (bf_letters){{0}};
        dump->cells[dump->cell_count++] = *token;
    }
    return true;
}

/* Whether a number goes on as the date or the serial number of a line that was joined to this. */
static bool starts_prefix(const char *rest)
{
    return *rest != '\0' &&
           (strchr(".:-/*", *rest) != NULL || (*rest == ',' && isdigit((unsigned char)rest[1])));
}

/* They never fall, but to the 0 of a zone with no memory. If they do, a wrap has split one. */
static void take_reserves(bf_zone_marks *marks, const char **cursor)
{
    uint64_t highest = 0;
    uint64_t pages;
    const char *text = *cursor;
    while (marks->reserve_count < BF_MAX_RESERVES && bf_take_decimal(&text, &pages) &&
           !starts_prefix(text)) {
        if ((pages != 0 && pages < highest) || pages > BF_MAX_SIZE) {
            marks->reserve_count = 0;
            return;
        }
        highest = bf_max(highest, pages);
        marks->reserves[marks->reserve_count++] = pages;
        *cursor = text;
    }
}

static void take_zone_figure(bf_zone_marks *marks, const char *name, uint64_t bytes)
{
    const struct {
        const char *name;
        uint64_t *member;
    } figures[] = {{"free", &marks->free},
                   {"min", &marks->min},
                   {"high", &marks->high},
                   {"boost", &marks->boost},
                   {"present", &marks->managed},
                   {"managed", &marks->managed},
                   {"free_cma", &marks->free_cma},
                   {"reserved_highatomic", &marks->reserved_high_atomic},
                   {"free_highatomic", &marks->free_high_atomic}};
    for (size_t i = 0; i < BF_COUNT(figures); i++) {
        if (strcmp(name, figures[i].name) == 0) {
            *figures[i].member = bytes;
            return;
        }
    }
    bf_lists_count_holder(&marks->holdings, name, bytes);
}

static void take_figure(bf_log_dump *dump, const bf_log_token *token)
{
    bf_snapshot *snapshot = &dump->reader->current;
    const uint64_t bytes = bf_min(token->number, BF_MAX_SIZE / KB) * KB;
    if (strcmp(token->name, "hugepages_total") == 0) {
        dump->huge_pages = token->number;
    } else if (strcmp(token->name, "hugepages_size") == 0 && bytes > 0) {
        bf_lists_count_holder(&snapshot->holdings, "hugepages",
                              bf_min(dump->huge_pages, BF_MAX_SIZE / bytes) * bytes);
        dump->huge_pages = 0;
    } else if (token->kind == BF_TOKEN_PAGES) {
        if (snapshot->mark_count + snapshot->zone_count == 0) {
            bf_lists_count_holder(&dump->pages, token->name, token->number);
            dump->cma_pages =
                strcmp(token->name, "free_cma") == 0 ? token->number : dump->cma_pages;
        }
    } else {
        /* This alone has no line for the whole machine. It is a node's, or before 5.9 a zone's. */
        if (strcmp(token->name, "kernel_stack") == 0) {
            bf_lists_count_holder(&snapshot->holdings, token->name, bytes);
        }
        if (dump->marks != NULL) {
            take_zone_figure(dump->marks, token->name, bytes);
        }
    }
}

bool bf_dump_add(bf_log_dump *dump, const bf_log_token *token, uint64_t node, const char **cursor)
{
    if (dump->open && bf_dump_may_begin(token)) {
        lose_lists(dump);
    }
    switch (token->kind) {
    case BF_TOKEN_OTHER:
        return true;
    case BF_TOKEN_MARKS:
        return bf_lists_add_marks(&dump->marks, dump->reader, &dump->reader->current, node,
                                  token->name);
    case BF_TOKEN_PAGES:
    case BF_TOKEN_KB:
        take_figure(dump, token);
        return true;
    case BF_TOKEN_RESERVES:
        if (dump->marks != NULL) {
            take_reserves(dump->marks, cursor);
        }
        break;
    case BF_TOKEN_LISTS:
        dump->open = true;
        dump->after_equals = false;
        dump->cell_count = 0;
        dump->node = node;
        memcpy(dump->name, token->name, sizeof dump->name);
        break;
    case BF_TOKEN_NODE:
        break;
    default:
        if (token->kind == BF_TOKEN_CELL && !dump->open) {
            lose_lists(dump);
        }
        return !dump->open || add_to_lists(dump, token);
    }
    dump->marks = NULL;
    return true;
}

/* Drops the marks that were cut short, and the reserves that are not as many as most zones'. */
static void settle_marks(bf_snapshot *snapshot)
{
    size_t kept = 0;
    size_t zones_with[BF_MAX_RESERVES + 1] = {0};
    for (size_t m = 0; m < snapshot->mark_count; m++) {
        if (snapshot->marks[m].min != BF_NOT_GIVEN && snapshot->marks[m].free != BF_NOT_GIVEN) {
            zones_with[snapshot->marks[m].reserve_count]++;
            snapshot->marks[kept++] = snapshot->marks[m];
        }
    }
    snapshot->lost_lists |= kept < snapshot->mark_count && kept + snapshot->zone_count == 0;
    snapshot->mark_count = kept;
    uint32_t usual = 1;
    for (uint32_t count = 2; count <= BF_MAX_RESERVES; count++) {
        usual = zones_with[count] > zones_with[usual] ? count : usual;
    }
    for (size_t m = 0; m < kept; m++) {
        snapshot->marks[m].reserve_count = snapshot->marks[m].reserve_count == usual ? usual : 0;
    }
}

static bool may_hold_cma(const bf_snapshot *snapshot, const bf_zone_marks *marks)
{
    const bf_zone *zone = bf_lists_find_zone(snapshot, marks->node, marks->name);
    bool found = zone == NULL;
    for (unsigned k = 0; !found && k < snapshot->orders; k++) {
        found = strchr(zone->letters[k].text, 'C') != NULL;
    }
    return found;
}

/* free_cma ends a zone's long line, so a narrow window cuts it off. The machine's count remains. */
static void place_cma(bf_snapshot *snapshot, uint64_t bytes)
{
    bf_zone_marks *only = NULL;
    size_t candidates = 0;
    for (size_t m = 0; m < snapshot->mark_count; m++) {
        bf_zone_marks *marks = &snapshot->marks[m];
        if (marks->free_cma != BF_NOT_GIVEN) {
            bytes -= bf_min(bytes, marks->free_cma);
        } else if (may_hold_cma(snapshot, marks)) {
            only = marks;
            candidates++;
        }
    }
    if (candidates == 1 && bytes > 0 && bytes <= only->free) {
        only->free_cma = bytes;
    } else {
        snapshot->unplaced_cma = bytes;
    }
}

void bf_dump_finish(bf_log_dump *dump)
{
    bf_lists_reader *reader = dump->reader;
    bf_snapshot *snapshot = &reader->current;
    if (dump->open) {
        lose_lists(dump);
    }
    if (dump->damaged_line != 0) {
        bf_lists_warn(reader, dump->damaged_line,
                      "these free lists are cut off, mixed with others or do not add up, so they "
                      "are left out");
    }
    settle_marks(snapshot);
    const uint64_t page = bf_lists_page_size(reader);
    for (int holder = 0; holder < BF_HOLDER_COUNT; holder++) {
        if ((dump->pages.given >> holder & 1) != 0) {
            snapshot->holdings.bytes[holder] =
                bf_min(dump->pages.bytes[holder], BF_MAX_SIZE / page) * page;
        }
    }
    snapshot->holdings.given |= dump->pages.given;
    place_cma(snapshot, bf_min(dump->cma_pages, BF_MAX_SIZE / page) * page);
    snapshot->is_linux = true;
    *dump = (bf_log_dump){.reader = reader};
}
