"""The allocators of docs/replay.md, bit by bit. Sizes and addresses are in units."""

import re


class Bitmap:
    def __init__(self, size, bounded=True):
        self.bits, self.bounded, self.watermark = bytearray(size), bounded, 0

    def is_free(self, address, length):
        return address + length <= len(self.bits) and not any(self.bits[address : address + length])

    def holes(self):
        return [(m.start(), m.end() - m.start()) for m in re.finditer(b"\0+", self.bits)]

    def mark(self, address, length):
        if address is not None:
            self.bits[address : address + length] = b"\1" * length
            self.watermark = max(self.watermark, address + length)
            return [(address, length)]

    def release(self, spans):
        for address, length in spans:
            self.bits[address : address + length] = bytes(length)

    def cause(self, length, needed):
        longest = max((hole[1] for hole in self.holes()), default=0)
        if self.bits.count(0) < length:
            return "too_little_free"
        if longest < length:
            return "no_long_run"
        return "size_blind_spot" if longest < needed else "boundary_blind_spot"

    def needed(self, length):
        return length


class Fit(Bitmap):
    def __init__(self, order, *arguments):
        super().__init__(*arguments)
        self.order = order

    def allocate(self, length):
        def rank(hole):
            open_end = not self.bounded and sum(hole) == len(self.bits)
            return open_end, self.order * hole[1], hole[0]

        fitting = [hole for hole in self.holes() if hole[1] >= length]
        return self.mark(min(fitting, key=rank)[0] if fitting else None, length)


class Modified(Bitmap):
    def __init__(self, sets, shift, *arguments):
        super().__init__(*arguments)
        self.sizes, self.shift = sorted(base << k for base in sets for k in range(20)), shift

    def needed(self, length):
        return next(size for size in self.sizes if size >= length)

    def lowest(self, run, shift):
        return next((a for a in range(len(self.bits)) if -a % run <= shift and self.is_free(a, run)), None)

    def allocate(self, length):
        address = self.lowest(self.needed(length), 0)
        if address is None or address + length > self.watermark:
            shifted = self.lowest(self.needed(length), self.shift)
            if address is None or shifted + length <= self.watermark:
                address = shifted
        return self.mark(address, length)


class Complete(Modified):
    def __init__(self, *arguments):
        super().__init__([1], 0, *arguments)
        self.sizes = range(1, 2**20)

    def lowest(self, run, shift):
        return super().lowest(run, run)


class Paging(Bitmap):
    def __init__(self, page, size, bounded):
        super().__init__(size // page * page, bounded)
        self.page = page

    def allocate(self, length):
        pages = [a for a in range(0, len(self.bits), self.page) if not self.bits[a]]
        count = -(-length // self.page)
        if len(pages) >= count:
            return [self.mark(address, self.page)[0] for address in pages[:count]]


class Binary(Modified):
    """With the `lowest` free list, a binary buddy takes the lowest aligned run, and all of it."""

    def __init__(self, *arguments):
        super().__init__([1], 0, *arguments)

    def allocate(self, length):
        return self.mark(self.lowest(self.needed(length), 0), self.needed(length))


class Slab(Binary):
    def __init__(self, classes, page, *arguments):
        super().__init__(*arguments)
        self.classes, self.page, self.slabs, self.objects = classes, page, {}, {}

    def class_of(self, length):
        return next((size for size in self.classes if size >= length), None)

    def needed(self, length):
        size = self.class_of(length)
        if size is None:
            return super().needed(length)
        return next(s for s in self.sizes if s >= max(size, self.page) and s % size <= s // 8)

    def allocate(self, length):
        size = self.class_of(length)
        if size is None:
            return super().allocate(length)
        while True:
            for start, (own, words) in sorted(self.slabs.items()):
                for address in range(start, start + words - size + 1, size) if own == size else ():
                    if address not in self.objects:
                        self.objects[address] = start
                        return [(address, size)]
            block = super().allocate(length)
            if block is None:
                return None
            self.slabs[block[0][0]] = size, block[0][1]

    def release(self, spans):
        start = self.objects.pop(spans[0][0], None)
        if start is None:
            super().release(spans)
        elif start not in self.objects.values():
            super().release([(start, self.slabs.pop(start)[1])])
