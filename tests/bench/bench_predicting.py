"""The arena predicted for each real trace against the one found, as the table in docs/replay.md."""

import json
import subprocess
from pathlib import Path
from statistics import mean

from timing import PROGRAM, SAMPLES, SOURCE

FAMILIES = ["binary", "fibonacci", "weighted", "variant", "double"]
PUBLIC = ["heaptrack/small.zst", "rep/bash.rep", "rep/bdd-peak.rep", "minimalloc/A.1048576.csv"]
TRACES = sorted((SOURCE / "data" / "traces").iterdir()) + [SAMPLES / name for name in PUBLIC]


def arenas(trace, family):
    flags = ["--allocator", "buddy", "--scheme", family, "--find-memory", "--format", "json"]
    result = json.loads(subprocess.check_output([PROGRAM, "replay", trace, *flags]))["results"][0]
    return result["smallest_memory"]["fits"], result["predicted_memory"], result["packing_bound"]


print("| Trace |", " | ".join(FAMILIES), "| Mean error | Of the packing bound |")
print("|---|" + "--:|" * (len(FAMILIES) + 2))
errors, gaps, best = [], [], []
for trace in filter(Path.exists, TRACES):
    row = [arenas(trace, family) for family in FAMILIES]
    errors.append(mean(abs(predicted / found - 1) for found, predicted, _ in row))
    gaps.append(mean(1 - bound / found for found, _, bound in row))
    best.append(min(row, key=lambda cell: cell[1])[0] == min(row)[0])
    cells = [f"{found:,} ({predicted / found - 1:+.1%})" for found, predicted, _ in row]
    print(f"| {trace.name.split('.')[0]} |", " | ".join(cells), f"| {errors[-1]:.1%} | {gaps[-1]:.1%} |")
print(f"\nMean error {mean(errors):.2%}, and {mean(gaps):.2%} for the packing bound.")
print(f"The prediction picks the best family for {sum(best)} traces of {len(best)}.")
