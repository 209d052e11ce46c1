"""Seeded random heaps, each a whole set of flags, with limits on their requests and hostile traces within those."""

import json
from dataclasses import dataclass

FAMILIES = ["binary", "binary", "fibonacci", "weighted", "variant", "double", "double"]


def random_rules(rng, unit):
    """One to three rules a size, of which some lose words."""
    splits, most, loses = [], rng.choice([1, 1, 2, 3]), rng.random() < 0.4
    top = rng.randint(6, 20)
    for size in range(2, top + 1):
        for _ in range(rng.randint(size == top, most)):
            lost = int(loses and size > 3 and rng.random() < 0.4)
            cuts = sorted(rng.sample(range(1, size - lost), min(rng.choice([1, 1, 2]), size - lost - 1)))
            parts = [high - low for low, high in zip([0, *cuts], [*cuts, size - lost])]
            splits.append({"size": size, "into": parts, **({"lost": lost} if lost else {})})
    return {"splits": splits, "unit": unit}, sorted({unit * rule["size"] for rule in splits})


def random_scheme(rng, unit):
    """The scheme, sizes that are likely to be blocks of it, and whether it can have a base."""
    kind = rng.random()
    powers = [unit << k for k in range(1, 6)]
    if kind < 0.6:
        family = rng.choice(FAMILIES)
        sizes = {"binary": powers, "fibonacci": [unit * k for k in (3, 5, 8, 13, 21)]}.get(family)
        return {"family": family, "min_block": unit}, sizes or sorted(powers + [3 * p for p in powers[:3]]), family == "binary"
    if kind < 0.65:
        return {"family": "fibonacci", "start": [2 * unit, 5 * unit]}, [7 * unit, 12 * unit, 19 * unit], False
    if kind < 0.75:
        parts = rng.choice([2, 4])
        rule = {"size": parts, "into": [1] * parts, "repeat": parts}
        return {"splits": [rule], "unit": unit}, [unit * 4, unit * 16, unit * 64], True
    return *random_rules(rng, unit), False


@dataclass
class Heap:
    scheme: dict
    settings: dict  # by flag: its value, or None if it takes none
    roots: str  # a list of roots to use as the memory, or ""
    sizes: list  # of the requests
    peak: int  # or 0
    counts: dict  # by size, or empty

    def flags(self, without=None):
        pairs = [(flag, value) for flag, value in self.settings.items() if flag != without]
        return ["--scheme", "scheme.json", *(word for pair in pairs for word in pair if word is not None)]

    def limits(self):
        peak = ["--peak", self.peak] if self.peak else []
        return ["--counts" if self.counts else "--requests", "sizes.csv", *peak]

    def write(self, folder):
        (folder / "scheme.json").write_text(json.dumps(self.scheme))
        rows = "".join(f"{size},{self.counts.get(size, 1)}\n" for size in self.sizes)
        (folder / "sizes.csv").write_text("size,count\n" + rows)

    def allows(self, live, size):
        """`live` is a list of sizes."""
        within_peak = not self.peak or sum(live) + size <= self.peak
        return within_peak and (not self.counts or live.count(size) < self.counts[size])


def random_heap(rng):
    unit = rng.choice([1, 4, 8, 16, 24])
    scheme, blocks, takes_base = random_scheme(rng, unit)
    top = rng.choice(blocks[len(blocks) // 2 :])
    header = rng.choice([0, 0, 1, unit // 2])
    chances = {
        "--max-block": (0.5, top + rng.choice([0, 0, 0, 1, top // 3])),
        "--header": (header > 0, header),
        "--base": (0.4 if takes_base else 0.01, rng.randrange(4 * top)),
        "--metadata": (0.3, rng.randint(1, 8)),
        "--one-root": (0.12, None),
        "--free-list": (0.6, rng.choice(["stack", "lowest"] if takes_base else ["stack"] * 4 + ["lowest"])),
        "--split": (0.05, "larger"),
    }
    settings = {flag: value for flag, (chance, value) in chances.items() if rng.random() < chance}
    largest = max(rng.choice([top, top, top // 2, top // 3]) - header, 1)
    sizes = sorted({rng.choice([largest, rng.randint(1, largest)]), *(rng.randint(1, largest) >> k or 1 for k in range(rng.randint(0, 3)))})
    limit = rng.random()
    peak = rng.randint(sizes[-1], min(8 * sizes[-1], sizes[-1] + 60 * sizes[0])) if limit < 0.75 else 0
    counts = {size: rng.randint(1, 8) for size in sizes} if limit > 0.6 else {}
    listed = [size for size in blocks if size <= top]
    roots = f"{top}x{rng.randint(1, 9)},{rng.choice(listed)}" if rng.random() < 0.12 else ""
    return Heap(scheme, settings, roots, sizes, peak, counts)


def hostile_trace(rng, heap):
    """Fills the limit with one size, frees a pattern of the blocks, and goes on with the next. It may leave the
    largest sizes out, since a family is fitted to the trace. Events are (operation, id, size)."""
    sizes = heap.sizes[: rng.choice([len(heap.sizes), rng.randint(1, len(heap.sizes))])]
    live, events = {}, []
    for size in sizes * 2 + rng.choices(sizes, k=3):
        while heap.allows(list(live.values()), size):
            shorter = [name for name, old in live.items() if old < size]
            name = rng.choice(shorter) if shorter and rng.random() < 0.1 else len(events)
            events.append(("r" if name in live else "a", name, size))
            live[name] = size
        step = rng.choice([2, 2, 3, 4, 8])
        names = list(live) if rng.random() < 0.7 else rng.sample(list(live), len(live))
        for name in [name for i, name in enumerate(names) if i % step != 0]:
            events.append(("f", name, live.pop(name)))
    return events


def as_rep(events):
    return "".join(f"f {name}\n" if kind == "f" else f"{kind} {name} {size}\n" for kind, name, size in events)
