#include "replay/split_tree.h"
#include "write/numbers.h"
#include "write/replay.h"

/* The picture of the memory, and the free sizes beside it, fit one line of a wide terminal. */
enum { MAX_CELLS = 64, MAX_LISTED = 8 };

/* About two screens. */
enum { MAX_TREE_PIECES = 64 };

/*
 * A cell shows the block that it overlaps, or all of them in brackets, or else a dot if it has any
 * free space. Returns whether there were brackets.
 */
static bool put_cells(bf_buffer *out, const bf_steps *steps, const bf_step *step, uint64_t cell,
                      uint64_t cells)
{
    bool shared = false;
    size_t first = 0;
    for (uint64_t c = 0; c < cells; c++) {
        char owners[BF_MAX_STEP_PIECES + 1];
        size_t count = 0;
        uint64_t last = BF_NOBODY;
        bool has_free = false;
        for (size_t i = first; i < step->piece_count && step->pieces[i].span.start / cell <= c;
             i++) {
            const bf_piece *p = &step->pieces[i];
            if (p->span.start + p->span.length <= c * cell) {
                first = i + 1;
            } else if (p->owner == BF_NOBODY) {
                has_free = true;
            } else if (p->owner != last) {
                last = p->owner;
                owners[count++] = steps->blocks[last].symbol;
            }
        }
        owners[count] = '\0';
        bf_printf(out, count > 1 ? "[%s]" : "%s", count > 0 ? owners : has_free ? "." : "_");
        shared |= count > 1;
    }
    return shared;
}

static void put_operation(bf_buffer *out, const bf_steps *steps, const bf_step *step)
{
    const char *name = steps->blocks[step->number].name;
    if (step->event.frees) {
        bf_printf(out, "free %s", name);
    } else {
        bf_printf(out, "%s = %s", name, bf_abbreviated(step->event.words).text);
    }
}

/* Whether every block is drawn by its own name. */
static bool needs_no_key(const bf_steps *steps)
{
    for (size_t i = 0; i < steps->count; i++) {
        const bf_step_block *block = &steps->blocks[steps->steps[i].number];
        if (block->name[0] != block->symbol || block->name[1] != '\0') {
            return false;
        }
    }
    return true;
}

static void put_tree(bf_buffer *out, const bf_steps *steps, const bf_step *step)
{
    bf_split_walk walk = {.step = step};
    for (bf_split_node node; bf_split_walk_next(&walk, &node);) {
        bf_puts(out, "    ");
        for (size_t level = 1; level <= node.depth; level++) {
            bf_puts(out, level < node.depth ? "|  " : "+- ");
        }
        bf_printf(out, "%s at %s", bf_abbreviated(node.span.length).text,
                  bf_abbreviated(steps->origin + node.span.start).text);
        if (node.piece != NULL && node.piece->owner == BF_NOBODY) {
            bf_puts(out, ": free");
        } else if (node.piece != NULL) {
            const bf_step_block *block = &steps->blocks[node.piece->owner];
            bf_printf(out, ": %s = %s, waste %s", block->name, bf_abbreviated(block->words).text,
                      bf_abbreviated(node.span.length - block->words).text);
        }
        bf_puts(out, "\n");
    }
}

static void put_trees(bf_buffer *out, const bf_steps *steps)
{
    for (size_t i = 0; i < steps->count; i++) {
        const bf_step *step = &steps->steps[i];
        bf_puts(out, "\n  The splits after ");
        put_operation(out, steps, step);
        if (!step->has_tree) {
            bf_puts(out, " form no tree: blocks have merged that were not split together.\n");
        } else if (step->piece_count > MAX_TREE_PIECES) {
            bf_printf(out, " leave %zu blocks, too many to draw. The JSON has the tree.\n",
                      step->piece_count);
        } else {
            bf_puts(out, step->address == BF_NOWHERE ? ", which changed nothing\n" : "\n");
            put_tree(out, steps, step);
        }
    }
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
    const bool keyed = !needs_no_key(steps);
    bool shared = false;
    BF_GRID_ROW(&grid, "operation\t%smemory\tsplits\tmerges\twaste\tfree", keyed ? "as\t" : "");
    for (size_t i = 0; i < steps->count; i++) {
        const bf_step *step = &steps->steps[i];
        put_operation(&grid.cells, steps, step);
        bf_puts(&grid.cells, "\t");
        if (keyed) {
            bf_printf(&grid.cells, "%c\t", steps->blocks[step->number].symbol);
        }
        shared |= put_cells(&grid.cells, steps, step, cell, (end + cell - 1) / cell);
        bf_printf(&grid.cells, "\t%s\t%s\t%s\t", bf_plain(step->splits).text,
                  bf_plain(step->merges).text, bf_abbreviated(step->waste).text);
        put_free_list(&grid.cells, step);
        if (step->address == BF_NOWHERE) {
            bf_printf(&grid.cells, step->event.frees ? "\tskipped" : "\tfails: %s",
                      bf_failure_phrases[step->cause]);
        }
        bf_puts(&grid.cells, "\n");
    }
    bf_grid_flush(out, &grid, keyed ? "lllrrrll" : "llrrrll");
    if (shared) {
        bf_puts(out, "  Blocks in brackets share the space of one character.\n");
    }
    if (steps->truncated) {
        bf_printf(out, "  Only the first %zu operations are drawn.\n", steps->count);
    }
    if (replay->kind->plain_buddy) {
        put_trees(out, steps);
    }
}

static void put_json_tree(bf_json_writer *writer, const bf_steps *steps, const bf_step *step)
{
    bf_json_open(writer, "tree", "[");
    bf_split_walk walk = {.step = step};
    for (bf_split_node node; bf_split_walk_next(&walk, &node);) {
        const uint64_t row[] = {steps->origin + node.span.start, node.span.length, node.depth};
        bf_json_counts(writer, NULL, row, BF_COUNT(row));
    }
    bf_json_close(writer, "]");
}

void bf_json_steps(bf_json_writer *writer, const bf_steps *steps)
{
    bf_json_open(writer, "steps", "[");
    for (const bf_step *step = steps->steps; step < steps->steps + steps->count; step++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_text(writer, "operation", step->event.frees ? "free" : "allocate");
        bf_json_count(writer, "block", step->number);
        bf_json_text(writer, "name", steps->blocks[step->number].name);
        bf_json_count(writer, "size", step->event.words);
        bf_json_count_if(writer, "address", step->address != BF_NOWHERE,
                         steps->origin + step->address);
        bf_json_count(writer, "splits", step->splits);
        bf_json_count(writer, "merges", step->merges);
        bf_json_count(writer, "waste", step->waste);
        bf_json_open(writer, "memory", "[");
        for (const bf_piece *p = step->pieces; p < step->pieces + step->piece_count; p++) {
            bf_json_open(writer, NULL, "[");
            bf_json_count(writer, NULL, steps->origin + p->span.start);
            bf_json_count(writer, NULL, p->span.length);
            bf_json_count_if(writer, NULL, p->owner != BF_NOBODY, p->owner);
            bf_json_close(writer, "]");
        }
        bf_json_close(writer, "]");
        if (step->has_tree) {
            put_json_tree(writer, steps, step);
        }
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}
