"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import TypeVar

PROGRAM = sys.argv[1]
SOURCE = Path(__file__).resolve().parents[2]
SAMPLES = Path(os.environ.get("BUDDYFRAG_SAMPLES", SOURCE / "samples"))
QUICK = "--quick" in sys.argv[2:]

Size = TypeVar("Size")


def sized(*, full: Size, quick: Size) -> Size:
    """The manual's figures rest on the full sizes. The quick ones show that a benchmark runs, and any gross change."""
    return quick if QUICK else full


def measure(*command, repeats=3):
    """The least seconds of several runs, and the peak memory in MiB."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%M", *map(str, command)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env={**os.environ, "LC_ALL": "C"},
            check=True,
        )
        best = min(best, time.perf_counter() - start)
    return best, int(done.stderr.split()[-1]) / 1024


def write_trace(path, style, events, live=10000):
    """Sizes of 1..2000, freed in random order, with about `live` blocks live."""
    allocate, free = {
        "rep": ('"a %d %d\\n", n, size', '"f %d\\n", old'),
        "mtrace": ('"@ ./app:[0x11a9] + 0x55%08x0 0x%x\\n", n, size', '"@ ./app:[0x11c4] - 0x55%08x0\\n", old'),
        "valgrind": ('"--4242-- malloc(%d) = 0x4%08X0\\n", size, n', '"--4242-- free(0x4%08X0)\\n", old'),
        "heaptrack": ('"+ %x 2a 55%08x0\\n", size, n', '"- 55%08x0\\n", old'),
    }[style]
    script = f"""BEGIN {{ srand(1); for (n = 1; done < {events}; n++) {{
        slot = int(rand() * {live}); old = held[slot]; held[slot] = n; size = 1 + int(rand() * 2000)
        if (old) {{ printf {free}; done++ }} printf {allocate}; done++ }} }}"""
    with open(path, "w") as file:
        subprocess.run(["mawk", script], stdout=file, check=True)
