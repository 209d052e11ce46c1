"""Tables, start-up, the stated limits, two threads against one, and ten times the work."""

import json
import random
import tempfile
from pathlib import Path

from timing import PROGRAM, SAMPLES, measure, sized, write_trace

SHRINK = sized(full=1, quick=10)  # divides the work

folder = tempfile.TemporaryDirectory()
UNIFORM = {"kind": "uniform", "min": 100, "max": 2000}


def save(name, document):
    path = Path(folder.name) / name
    path.write_text(json.dumps(document))
    return path


def table(rows):
    families = [("binary", 128), ("fibonacci", 128), ("weighted", 64), ("variant", 64)]
    sweep = {
        "scheme": [{"family": family, "min_block": least} for family, least in families],
        "memory": [131072 + 4096 * i for i in range(rows // 400)],
        "requests": [{**UNIFORM, "max": 1000 + 10 * i} for i in range(100)],
    }
    return save(f"table{rows}", {"defaults": {"header": 1}, "sweep": sweep})


def tangle(sizes, rules):
    """Random rules, with roots of 250 sizes so that nearly every size is reached."""
    rng = random.Random(2)
    cuts = [(s, rng.randint(1, s - 1) if r or rules == 1 else 1) for s in range(2, sizes + 1) for r in range(rules)]
    scheme = {"splits": [{"size": s, "into": [a, s - a]} for s, a in cuts]}
    memory = [{"size": s} for s in range(sizes - 250, sizes + 1)]
    return save("limit", {"scheme": scheme, "memory": memory, "requests": {**UNIFORM, "min": 1, "max": sizes * 4 // 9}})


def show(label, *words, repeats=3):
    seconds, memory = measure(PROGRAM, *words, repeats=repeats)
    print(f"{label:48} {seconds:8.4f} s {memory:6.1f} MiB")
    return seconds


case = save("case", {"scheme": "variant", "memory": "128K", "requests": UNIFORM})
show("--version", "--version", repeats=200 // SHRINK)
show("bounds, variant", "bounds", case, repeats=200 // SHRINK)
show("bounds, 8,192 sizes", "bounds", tangle(8192, 1))
show("bounds, 256 sizes and 1,020 rules", "bounds", tangle(256, 4))
for rows in sized(full=[10**4, 10**5], quick=[400, 4000]):
    for style in ("text", "csv", "json"):
        show(f"table, {rows} rows as {style}", "table", table(rows), "--threads", 1, "--format", style)
for memory, runs in (("16M", 100 // SHRINK), ("160M", 100 // SHRINK), ("16M", 1000 // SHRINK)):
    show(f"simulate, memory {memory}, {runs} runs", "simulate", case, "--memory", memory, "--runs", runs, "--threads", 1)
histogram = SAMPLES / "histograms" / "TCMALLOC_0.csv"
if histogram.exists():
    show("check, memory 64G, every core", "check", "--scheme", "binary", "--memory", "64G", "--requests", histogram)

trace = Path(folder.name) / "trace"
write_trace(trace, "rep", 2 * 10**6 // SHRINK)
for label, *words in (
    ("runs", "simulate", case, "--runs", 100000 // SHRINK),
    ("rows", "table", table(4 * 10**4 // SHRINK)),
    ("allocators", "replay", trace),
):
    # Taken in turns and often, since a shared machine seldom leaves both cores quiet.
    turns = sized(full=12, quick=2)
    pairs = [[measure(PROGRAM, *words, "--threads", n, repeats=1)[0] for n in (1, 2)] for _ in range(turns)]
    one, two = map(min, zip(*pairs))
    print(f"two threads against one, over {label}: {one / two:.2f} times faster")
