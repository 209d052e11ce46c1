/*
 * TLSF and half-fit (docs/firmware.md). Both keep a list of holes for each class of lengths, and
 * take the newest hole of the first class whose every hole is long enough. They differ in how fine
 * the classes are, and in how a request is rounded.
 *
 * Every length here includes the block's header.
 */
#include "alloc/allocator.h"

enum {
    TLSF_CLASS_BITS = 5, /* 32 classes from one power of two to the next */
    BITMAP_BYTES = 4,
};

/*
 * A used block keeps only its size. A free one also has two links, and its own address for the
 * block above. The control block is an empty block, a bitmap of the rows of classes, and for each
 * row a bitmap and the heads of its lists. One row serves all the sizes below 32 pointers.
 */
static bf_heap_layout tlsf_layout(uint64_t pointer)
{
    const uint64_t rows = pointer == 8 ? 25 : 24;
    const uint64_t row_bytes = BITMAP_BYTES + (pointer << TLSF_CLASS_BITS);
    return (bf_heap_layout){.header = pointer,
                            .grain = pointer,
                            .smallest = 4 * pointer,
                            .control = 4 * pointer + BITMAP_BYTES + rows * row_bytes,
                            .end_mark = pointer,
                            .largest_heap = UINT64_C(1) << (pointer == 8 ? 32U : 30U)};
}

/*
 * The control block is a list head for each bit of a pointer, a bitmap of them, and five counters,
 * of which one has 8 bytes. It is padded to the alignment, which is as large as a header.
 */
static bf_heap_layout half_fit_layout(uint64_t pointer)
{
    const uint64_t header = 4 * pointer;
    return (bf_heap_layout){.header = header,
                            .grain = 2 * header,
                            .smallest = 2 * header,
                            .control = bf_round_to((8 * pointer + 5) * pointer + 8, header),
                            .largest_heap = UINT64_C(1) << (8 * pointer - 1)};
}

static uint64_t tlsf_block(const bf_heap_layout *layout, uint64_t words)
{
    return bf_max(bf_round_to(words, layout->grain) + layout->header, layout->smallest);
}

/* No arena holds a block above BF_MAX_SIZE, so such a one is not rounded, which could overflow. */
static uint64_t half_fit_block(const bf_heap_layout *layout, uint64_t words)
{
    const uint64_t least = bf_max(words + layout->header, layout->smallest);
    return least > BF_MAX_SIZE ? least : bf_class_ceiling((bf_length_classes){0}, least);
}

static const bf_heap_layout *layout_of(const bf_allocator *allocator)
{
    return allocator->state;
}

/* The control block lies below the first hole, and so it counts towards the watermark. */
static void open_heap(bf_allocator *allocator, unsigned class_bits, bool classes_omit_header)
{
    const bf_heap_layout layout = allocator->kind->layout(allocator->config->pointer_size);
    *(bf_heap_layout *)allocator->state = layout;
    BF_ASSERT(layout.control % layout.grain == 0 && layout.end_mark % layout.grain == 0);
    const uint64_t stated = allocator->config->spec.memory;
    const uint64_t whole = (stated > 0 ? stated : BF_MAX_SIZE) / layout.grain * layout.grain;
    allocator->grain = layout.grain;
    allocator->memory = whole - bf_min(whole, layout.end_mark);
    allocator->watermark = bf_min(layout.control, allocator->memory);
    allocator->holes.ranked = true;
    allocator->holes.segregated = true;
    allocator->holes.classes =
        (bf_length_classes){class_bits, classes_omit_header ? layout.header : 0};
    bf_holes_give(&allocator->holes,
                  (bf_span){allocator->watermark, allocator->memory - allocator->watermark});
}

static bool init_tlsf(bf_allocator *allocator, bf_error *error)
{
    (void)error;
    open_heap(allocator, TLSF_CLASS_BITS, true);
    return true;
}

static bool init_half_fit(bf_allocator *allocator, bf_error *error)
{
    (void)error;
    open_heap(allocator, 0, false);
    return true;
}

/* What a block keeps of the `room` that it is cut from: a rest too short to be a block stays. */
static uint64_t kept(const bf_heap_layout *layout, uint64_t block, uint64_t room)
{
    return room - block < layout->smallest ? room : block;
}

static bf_placement allocate(bf_allocator *allocator, uint64_t words)
{
    const bf_heap_layout *layout = layout_of(allocator);
    const uint64_t block = allocator->kind->least_block(layout, words);
    const bf_span hole = bf_holes_best(&allocator->holes, block);
    if (hole.start == BF_NOWHERE) {
        const uint64_t needed =
            block > BF_MAX_SIZE ? block : bf_class_ceiling(allocator->holes.classes, block);
        return (bf_placement){BF_NOWHERE, needed, 0};
    }
    return bf_allocator_place(allocator, hole.start, kept(layout, block, hole.length));
}

/* A block grows only into the hole above it. That hole is left alone when the block shrinks. */
static bool resize(bf_allocator *allocator, bf_placement *placement, uint64_t words)
{
    const bf_heap_layout *layout = layout_of(allocator);
    const uint64_t block = allocator->kind->least_block(layout, words);
    const uint64_t had = placement->words;
    const uint64_t end = placement->address + had;
    if (block <= had) {
        placement->words = kept(layout, block, had);
        bf_holes_give(&allocator->holes,
                      (bf_span){placement->address + placement->words, had - placement->words});
        return true;
    }
    const bf_span above = bf_holes_from(&allocator->holes, end);
    if (above.start != end || had + above.length < block) {
        return false;
    }
    placement->words = kept(layout, block, had + above.length);
    bf_allocator_occupy(allocator, (bf_span){end, placement->words - had});
    return true;
}

static const char *verify(const bf_allocator *allocator)
{
    const uint64_t control = bf_min(layout_of(allocator)->control, allocator->memory);
    if (control + allocator->held_words + allocator->holes.free_words != allocator->memory) {
        return "the control block, the held words and the holes do not add up to the arena";
    }
    return NULL;
}

const bf_allocator_kind bf_tlsf_kind = {
    .name = "tlsf",
    .summary = "two-level segregated fit, with its headers and control block",
    .state_size = sizeof(bf_heap_layout),
    .layout = tlsf_layout,
    .least_block = tlsf_block,
    .init = init_tlsf,
    .allocate = allocate,
    .release = bf_allocator_vacate,
    .resize = resize,
    .verify = verify,
};

const bf_allocator_kind bf_half_fit_kind = {
    .name = "half-fit",
    .summary = "blocks of 2^k at any address, as in o1heap",
    .state_size = sizeof(bf_heap_layout),
    .layout = half_fit_layout,
    .least_block = half_fit_block,
    .init = init_half_fit,
    .allocate = allocate,
    .release = bf_allocator_vacate,
    .verify = verify,
};
