"""Replaying 10^6 and 10^7 events, with 10,000 blocks live, on one thread."""

import tempfile

from timing import PROGRAM, measure, write_trace

with tempfile.NamedTemporaryFile() as short, tempfile.NamedTemporaryFile() as long:
    write_trace(short.name, "rep", 10**6)
    write_trace(long.name, "rep", 10**7)
    print("allocator  seconds and MiB at 10^6, and at 10^7 (first fit always runs too)")
    for name in "first-fit buddy modified multiple best-fit worst-fit slab paging".split():
        flags = ["--allocator", name, "--threads", 1]
        figures = [measure(PROGRAM, "replay", file.name, *flags, repeats=1) for file in (short, long)]
        print(f"{name:10}", *(f"{seconds:6.2f} {memory:5.1f}" for seconds, memory in figures))
