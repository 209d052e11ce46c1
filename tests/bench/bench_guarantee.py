"""The proven and the failing arena of each family, as multiples of the load (docs/guarantee.md)."""

import json
import subprocess
import tempfile

from timing import PROGRAM, measure, sized

LOADS = {
    "64K of requests, 16 to 1,024": ["--peak", "64K", "--requests", "uniform:16..1024"],
    "64K of blocks, 16 to 1,024": ["--peak", "64K", "--peak-of", "blocks", "--requests", "uniform:16..1024"],
    "1M of blocks, 16 to 4,096": ["--peak", "1M", "--peak-of", "blocks", "--requests", "uniform:16..4096"],
    "32 of each size to 1,024": ["--each", "32", "--requests", "uniform:16..1024"],
}
QUICK_LOADS = {"8K of requests, 16 to 256": ["--peak", "8K", "--requests", "uniform:16..256"]}
EFFORT = sized(full=100, quick=2)

ALLOCATORS = [(family, "queue") for family in ("binary", "double", "weighted", "fibonacci", "variant")]
OTHER_LISTS = [("binary", "lowest"), *((family, "stack") for family, _ in ALLOCATORS)]


def run(*words: object) -> dict:
    return json.loads(subprocess.check_output([PROGRAM, *map(str, words), "--format", "json"]))


for number, (name, load) in enumerate(sized(full=LOADS, quick=QUICK_LOADS).items()):
    print(name)
    for family, free_list in ALLOCATORS + (OTHER_LISTS if number == 0 else []):
        scheme = ["--scheme", family, "--free-list", free_list]
        with tempfile.NamedTemporaryFile(suffix=".rep") as witness:
            found = run("guarantee", *scheme, *load, "--effort", EFFORT, "--witness", witness.name)
            arena = ["--memory", found["fails"], "--max-block", found["max_block"]]
            replayed = run("replay", witness.name, "--allocator", "buddy", *scheme, *arena)
        assert replayed["results"][0]["failures"] > 0
        seconds, _ = measure(PROGRAM, "guarantee", *scheme, *load, "--effort", 0, repeats=1)
        print(
            f"  {family:10} {free_list:6} safe {found['safe']:>11,}  fails {found['fails']:>11,}"
            f"  ratio {found['safe'] / found['fails']:.2f}  top {found['max_block']:>6,}  bound in {seconds:.2f} s",
            flush=True,
        )
