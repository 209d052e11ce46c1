#include "alloc/allocator.h"
#include "replay/setup.h"
#include "support/corrupt.h"

enum { BLOCKS = 40 };

typedef struct {
    bf_allocator_config config;
    bf_allocator allocator;
} fixture;

static const bf_allocator_kind *kind_named(const char *name)
{
    size_t k = 0;
    while (strcmp(bf_allocator_kinds[k]->name, name) != 0) {
        k++;
    }
    return bf_allocator_kinds[k];
}

static void start(fixture *f, const bf_allocator_kind *kind, bf_free_list order, uint64_t memory)
{
    const bf_allocator_options options = {.page = 256};
    MUST(bf_allocator_config_init(&f->config, &(bf_partial_case){0}, &options, &error));
    f->config.spec.memory = memory;
    f->config.free_list = order;
    f->config.largest = 1000;
    MUST(bf_allocator_init(&f->allocator, kind, &f->config, &error));
}

/* Every other block of a row is released, so that none of them merges. */
static bf_allocator *chequer(fixture *f, const char *name, bf_free_list order)
{
    start(f, kind_named(name), order, 1 << 16);
    bf_placement placed[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++) {
        placed[i] = bf_allocator_allocate(&f->allocator, 16);
    }
    for (size_t i = 0; i < BLOCKS; i += 2) {
        bf_allocator_release(&f->allocator, placed[i]);
    }
    return &f->allocator;
}

static void churn(bf_allocator *allocator, bf_random *random)
{
    bf_placement placed[BLOCKS];
    bool live[BLOCKS] = {false};
    for (int step = 0; step < 300; step++) {
        const size_t i = bf_random_below(random, BLOCKS);
        if (live[i] && step % 3 == 0 && allocator->kind->resize != NULL) {
            (void)bf_allocator_resize(allocator, &placed[i], between(random, 1, 1000));
        } else if (live[i]) {
            bf_allocator_release(allocator, placed[i]);
            live[i] = false;
        } else {
            placed[i] = bf_allocator_allocate(allocator, between(random, 1, 1000));
            live[i] = placed[i].address != BF_NOWHERE;
        }
        expect_no_fault(bf_allocator_verify(allocator));
    }
}

TEST(every_kind_describes_itself_and_keeps_its_invariants)
{
    for (size_t k = 0; bf_allocator_kinds[k] != NULL; k++) {
        const bf_allocator_kind *kind = bf_allocator_kinds[k];
        ck_assert_ptr_eq(kind_named(kind->name), kind);
        ck_assert(kind->summary != NULL && strchr(kind->summary, '\n') == NULL);
        for (uint64_t seed = 0; seed < 6; seed++) {
            fixture f;
            bf_random random = bf_random_stream(seed, k);
            start(&f, kind, seed % 3, seed < 3 ? 0 : 9008);
            bf_allocator *a = &f.allocator;
            churn(a, &random);
            if (kind->verify != NULL) {
                EXPECT_CAUGHT(bf_allocator_verify(a), a->held_words, a->held_words + 1, "add up");
            }
            bf_allocator_clear(a);
        }
    }
}

TEST(a_corrupt_span_tree_is_caught)
{
    bf_span_tree whole = {0};
    bf_span_tree *tree = &whole;
    for (uint64_t i = 0; i <= BF_FANOUT; i++) {
        (void)bf_tree_insert(tree, (bf_span){2 * i, 1}, (bf_marks){{0}});
    }
    bf_span_page *root = &tree->pages[tree->root];
    bf_span_page *child = &tree->pages[root->entries[0].item];
    EXPECT_CAUGHT(bf_tree_verify(tree), root->parent, 1, "root");
    EXPECT_CAUGHT(bf_tree_verify(tree), root->entries[0].item, 0, "no page");
    EXPECT_CAUGHT(bf_tree_verify(tree), child->place, 1, "lead back");
    EXPECT_CAUGHT(bf_tree_verify(tree), child->count, 0, "empty");
    EXPECT_CAUGHT(bf_tree_verify(tree), root->entries[0].span.length, 2, "longest");
    EXPECT_CAUGHT(bf_tree_verify(tree), root->entries[2].item, 1, "blank");
    EXPECT_CAUGHT(bf_tree_verify(tree), ((uint8_t *)child->marks)[3], 1, "marks");
    EXPECT_CAUGHT(bf_tree_verify(tree), child->entries[1].span.start, 0, "order");
    EXPECT_CAUGHT(bf_tree_verify(tree), tree->nodes[1].span.start, 999, "disagree");
    EXPECT_CAUGHT(bf_tree_verify(tree), tree->spare, 1, "spare");
    EXPECT_CAUGHT(bf_tree_verify(tree), tree->spare_page, tree->root, "spare");
    bf_tree_clear(tree);
}

TEST(a_hole_in_the_wrong_class_is_caught)
{
    fixture f;
    bf_allocator *a = chequer(&f, "tlsf", BF_QUEUE);
    bf_holes *holes = &a->holes;
    const uint32_t lowest = bf_tree_first_long(&holes->by_address, 1);
    EXPECT_CAUGHT(bf_holes_verify(holes), holes->classes.bits, 0, "missing");
    EXPECT_CAUGHT(bf_holes_verify(holes), holes->by_address.nodes[lowest].twin, 0, "missing");
    bf_allocator_clear(a);
}

TEST(corrupt_holes_are_caught)
{
    fixture f;
    bf_allocator *a = chequer(&f, "best-fit", BF_QUEUE);
    bf_holes *holes = &a->holes;
    const uint32_t lowest = bf_tree_first_long(&holes->by_address, 1);
    EXPECT_CAUGHT(bf_holes_verify(holes), holes->free_words, 1, "add up");
    bf_tree_change(&holes->by_address, lowest, (bf_span){1, 16}, (bf_marks){{0}});
    expect_fault(bf_holes_verify(holes), "missing");
    bf_tree_change(&holes->by_address, lowest, (bf_span){0, 16}, (bf_marks){{0}});
    EXPECT_CAUGHT(bf_allocator_verify(a), a->watermark, 16, "watermark");
    const uint32_t extra = bf_tree_insert(&holes->by_length, (bf_span){16, 1}, (bf_marks){{0}});
    expect_fault(bf_holes_verify(holes), "too many");
    bf_tree_remove(&holes->by_length, extra);
    holes->ranked = false;
    bf_tree_change(&holes->by_address, lowest, (bf_span){16, 16}, (bf_marks){{0}});
    expect_fault(bf_holes_verify(holes), "touches");
    bf_tree_change(&holes->by_address, lowest, (bf_span){0, 16}, (bf_marks){{0}});
    holes->alignments = &(bf_alignment){16, 0};
    EXPECT_CAUGHT(bf_holes_verify(holes), holes->alignment_count, 1, "stale");
    bf_allocator_clear(a);
}

TEST(a_corrupt_buddy_system_is_caught)
{
    fixture f;
    bf_buddy *b = (bf_buddy *)chequer(&f, "buddy", BF_QUEUE)->buddy;
    bf_block *first = &b->blocks[b->blocks[0].next];
    bf_block *busy = &b->blocks[first->right];
    EXPECT_CAUGHT(bf_buddy_verify(b), busy->address, 17, "overlap");
    EXPECT_CAUGHT(bf_buddy_verify(b), busy->left, b->edge, "lead back");
    EXPECT_CAUGHT(bf_buddy_verify(b), first->free_size, 1, "two sizes");
    EXPECT_CAUGHT(bf_buddy_verify(b), busy->free_size, 0, "no list");
    EXPECT_CAUGHT(bf_buddy_verify(b), first->free_size, BF_BUSY, "no free block");
    EXPECT_CAUGHT(bf_buddy_verify(b), first->previous, 1, "links");
    EXPECT_CAUGHT(bf_buddy_verify(b), b->stocked[0], 0, "stocked");
    EXPECT_CAUGHT(bf_buddy_verify(b), b->spare, first->right, "spare");
    EXPECT_CAUGHT(bf_buddy_verify(b), b->grammar.scheme->runs[0].address, 16, "root");
    EXPECT_CAUGHT(bf_allocator_verify(&f.allocator), b->used_words, 0, "busy blocks");
    bf_allocator_clear(&f.allocator);
}

TEST(a_corrupt_heap_is_caught)
{
    fixture f;
    bf_buddy *b = (bf_buddy *)chequer(&f, "buddy", BF_LOWEST)->buddy;
    uint32_t *heap = b->heaps[0].blocks;
    EXPECT_CAUGHT(bf_buddy_verify(b), b->blocks[heap[1]].previous, 0, "place");
    const uint32_t top = heap[0];
    heap[0] = heap[1];
    heap[1] = top;
    b->blocks[heap[0]].previous = 0;
    b->blocks[heap[1]].previous = 1;
    expect_fault(bf_buddy_verify(b), "order");
    bf_allocator_clear(&f.allocator);
}

TEST(verifying_costs_at_most_one_item_an_operation)
{
    uint64_t countdown = 0;
    int times = 0;
    for (int operation = 0; operation < 1000; operation++) {
        times += bf_verify_is_due(&countdown, 99);
    }
    ck_assert_int_eq(times, 10);
}
