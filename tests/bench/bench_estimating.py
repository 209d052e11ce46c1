"""The estimate against a longer simulation, on every trace and histogram at hand (docs/estimate-method.md)."""

import json
import random
import resource
import statistics
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any, Iterator

from timing import PROGRAM, SAMPLES, SOURCE, sized

FAMILIES = ["binary", "fibonacci", "weighted", "variant", "double"]
FACTORS = sized(full=[1.1, 2, 8], quick=[2])
SAMPLE_FOLDERS = sized(full=["heaptrack", "histograms", "minimalloc", "rep"], quick=[])
LONGER = 4  # times the estimate's own runs


def run(command: str, case: dict[str, Any], *words: object) -> tuple[Any, float]:
    """The command's JSON, or None if it refuses the case; and the processor seconds that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [PROGRAM, command, "-", "--format", "json", "--threads", "1", *map(str, words)],
        input=json.dumps(case).encode(),
        capture_output=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return (json.loads(done.stdout) if done.returncode == 0 else None), seconds


def workloads() -> Iterator[tuple[Path, int, int]]:
    """Each file, its peak and its largest request. A histogram's peak is 1,000 mean requests and its largest."""
    folders = [SOURCE / "data" / "traces"] + [SAMPLES / name for name in SAMPLE_FOLDERS]
    for path in (path for folder in folders for path in sorted(folder.glob("*"))):
        shown = json.loads(subprocess.check_output([PROGRAM, "workload", path, "--format", "json"]))
        yield path, shown["peak_live"] or int(1000 * shown["mean"]) + shown["max"], shown["max"]


def random_scheme(generator: random.Random, largest: int) -> dict[str, Any]:
    """Two random rules for each of a few sizes in a doubling, repeated at every power of two."""
    splits = [{"size": 32, "into": [16, 16], "repeat": 2}]
    for size in generator.sample(range(3, 9), 3):
        for left in generator.sample(range(1, size), 2):
            splits.append({"size": 16 * size, "into": [16 * left, 16 * (size - left)], "repeat": 2})
    return {"splits": splits, "max_block": max(4 * largest, 128)}


def cases() -> Iterator[tuple[str, dict[str, Any], Path]]:
    generator = random.Random(1)
    for number, (path, peak, largest) in enumerate(workloads()):
        for step, factor in enumerate(FACTORS):
            memory = {"memory": int(factor * peak)}
            for family in FAMILIES:
                yield f"{factor} times the peak", {"scheme": family, **memory}, path
            lowest = {"scheme": FAMILIES[(number + step) % 5], "simulation": {"free_list": "lowest"}}
            yield "lowest free list", {**lowest, **memory}, path
            yield "several random rules", {"scheme": random_scheme(generator, largest), **memory}, path


def block_would_fit(case: dict[str, Any], path: Path) -> bool:
    """Whether the family's block for the largest request, in an ample memory, is within this one."""
    ample, _ = run("bounds", {**case, "memory": 2**50}, "--requests", path)
    return bool(ample["blocks"][-1]["block_size"] <= case["memory"])


def main() -> None:
    groups: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    too_small = wrongly_refused = 0
    for group, case, path in cases():
        estimate, seconds = run("estimate", case, "--requests", path)
        if estimate is None:
            wrong = isinstance(case["scheme"], str) and block_would_fit(case, path)
            wrongly_refused += wrong
            too_small += not wrong
            continue
        simulated, _ = run("simulate", case, "--requests", path, "--runs", LONGER * estimate["runs"])
        miss = 100 * abs(estimate["external"]["value"] - simulated["external"]["mean"])
        error = 100 * estimate["standard_error"]
        if not is_sound(miss, error):
            print(f"  off by {miss:.2f} with an error of {error:.2f}: {path.name}, {group}, {case['memory']}")
        for name in (group, "all"):
            groups[name].append((miss, error, seconds))
    print("estimate              cases  sound  mean miss  worst  largest error  median ms")
    for name, rows in sorted(groups.items(), key=lambda item: (item[0] == "all", item[0])):
        misses, errors, times = zip(*rows)
        sound = sum(map(is_sound, misses, errors))
        print(
            f"{name:21} {len(rows):5} {sound:6} {statistics.mean(misses):10.2f} {max(misses):6.2f}"
            f" {max(errors):14.2f} {1000 * statistics.median(times):10.0f}"
        )
    print(f"refused: {too_small} with no room for the largest request's block, {wrongly_refused} others")


def is_sound(miss: float, error: float) -> bool:
    return miss <= max(0.5, 3 * error) and error <= 0.6


main()
