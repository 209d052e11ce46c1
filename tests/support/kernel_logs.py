"""Builds the lines of a kernel's log."""


def lists(zone, counts, letters="UM", kb=4):
    """`letters` is for every order, or a list with an entry for each."""
    each = [letters] * len(counts) if isinstance(letters, str) else letters
    cells = "".join(f"{n}*{kb << k}kB " + (f"({each[k]}) " if n and each[k] else "") for k, n in enumerate(counts))
    return f"{zone}: {cells}= {sum(n * kb << k for k, n in enumerate(counts))}kB"


def marks(zone, free, low, more=""):
    """In pages of 4K."""
    return f"{zone} free:{4 * free}kB min:{4 * low}kB low:{5 * low}kB high:{6 * low}kB {more}"


def log(order, *lines, mode="0xcc0(GFP_KERNEL)", prefix="[ 12.5] ", nodes=", nodemask=(null)"):
    head = f"a b: page allocation failure: order:{order}, mode:{mode}{nodes}"
    return "".join(f"{prefix}{line}\n" for line in (head, "Mem-Info:", *lines))
