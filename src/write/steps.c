#include "write/numbers.h"
#include "write/replay.h"

/* The picture of the memory, and the free sizes beside it, fit one line of a wide terminal. */
enum { MAX_CELLS = 64, MAX_LISTED = 8 };

static char letter_of(uint64_t number)
{
    return "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"[number % 52];
}

/* A cell shows a block that it overlaps, or else a dot if it has any free space. */
static void put_cells(bf_buffer *out, const bf_step *step, uint64_t cell, uint64_t cells)
{
    char row[MAX_CELLS + 1] = "";
    for (uint64_t c = 0; c < cells; c++) {
        row[c] = '_';
    }
    for (const bf_piece *p = step->pieces; p < step->pieces + step->piece_count; p++) {
        for (uint64_t c = p->span.start / cell;
             c < cells && c * cell < p->span.start + p->span.length; c++) {
            if (p->owner != BF_NOBODY || row[c] == '_') {
                row[c] = (char)(p->owner != BF_NOBODY ? letter_of(p->owner) : '.');
            }
        }
    }
    bf_puts(out, row);
}

static void put_free_list(bf_buffer *out, const bf_step *step)
{
    size_t listed = 0;
    for (const bf_piece *p = step->pieces; p < step->pieces + step->piece_count; p++) {
        if (p->owner == BF_NOBODY && listed++ <= MAX_LISTED) {
            bf_printf(out, "%s%s", listed > 1 ? " " : "",
                      listed > MAX_LISTED ? "..." : bf_abbreviated(p->span.length).text);
        }
    }
}

void bf_text_steps(bf_buffer *out, const bf_replay_result *result,
                   const bf_allocator_config *config)
{
    const bf_replay *replay = &result->replay;
    const bf_steps *steps = &result->steps;
    uint64_t end = config->spec.memory > 0 ? replay->memory : 1;
    for (size_t i = 0; config->spec.memory == 0 && i < steps->count; i++) {
        for (const bf_piece *p = steps->steps[i].pieces;
             p < steps->steps[i].pieces + steps->steps[i].piece_count; p++) {
            end = bf_max(end, p->span.start + p->span.length);
        }
    }
    const uint64_t cell = bf_round_to((end + MAX_CELLS - 1) / MAX_CELLS, replay->grain);
    bf_printf(out, "\n%s, at %s a character", replay->kind->name, bf_abbreviated(cell).text);
    if (steps->origin > 0) {
        bf_printf(out, ", from address %s", bf_plain(steps->origin).text);
    }
    bf_puts(out, "\n");
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "operation\tmemory\tsplits\tmerges\tfree");
    for (const bf_step *step = steps->steps; step < steps->steps + steps->count; step++) {
        if (step->event.frees) {
            bf_printf(&grid.cells, "free %c\t", letter_of(step->number));
        } else {
            bf_printf(&grid.cells, "%c = %s\t", letter_of(step->number),
                      bf_abbreviated(step->event.words).text);
        }
        put_cells(&grid.cells, step, cell, (end + cell - 1) / cell);
        bf_printf(&grid.cells, "\t%s\t%s\t", bf_plain(step->splits).text,
                  bf_plain(step->merges).text);
        put_free_list(&grid.cells, step);
        if (step->address == BF_NOWHERE) {
            bf_printf(&grid.cells, step->event.frees ? "\tskipped" : "\tfails: %s",
                      bf_failure_phrases[step->cause]);
        }
        bf_puts(&grid.cells, "\n");
    }
    bf_grid_flush(out, &grid, "llrrll");
    if (steps->truncated) {
        bf_printf(out, "  Only the first %zu operations are drawn.\n", steps->count);
    }
}

void bf_json_steps(bf_json_writer *writer, const bf_steps *steps)
{
    bf_json_open(writer, "steps", "[");
    for (const bf_step *step = steps->steps; step < steps->steps + steps->count; step++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_text(writer, "operation", step->event.frees ? "free" : "allocate");
        bf_json_count(writer, "block", step->number);
        bf_json_count(writer, "size", step->event.words);
        bf_json_count_if(writer, "address", step->address != BF_NOWHERE,
                         steps->origin + step->address);
        bf_json_count(writer, "splits", step->splits);
        bf_json_count(writer, "merges", step->merges);
        bf_json_open(writer, "memory", "[");
        for (const bf_piece *p = step->pieces; p < step->pieces + step->piece_count; p++) {
            bf_json_open(writer, NULL, "[");
            bf_json_count(writer, NULL, steps->origin + p->span.start);
            bf_json_count(writer, NULL, p->span.length);
            bf_json_count_if(writer, NULL, p->owner != BF_NOBODY, p->owner);
            bf_json_close(writer, "]");
        }
        bf_json_close(writer, "]");
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}
