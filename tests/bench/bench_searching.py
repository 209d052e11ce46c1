"""Twelve sizes on the paper's workloads: what a search finds, and in how much CPU time."""

import json
import os
import subprocess
import sys
from itertools import product

from timing import PROGRAM, SOURCE, sized

EFFORTS = sized(full=[30, 100], quick=[3])

for effort, (name, ceiling) in product(EFFORTS, (("lin", 0.15), ("inv", 0.13))):
    words = [PROGRAM, "search", SOURCE / "data" / f"variant-{name}.json", "--max-sizes", "12", "--effort", str(effort)]
    before = os.times()
    found = json.loads(subprocess.run([*words, "--format", "json"], stdout=subprocess.PIPE, check=True).stdout)
    after = os.times()
    winner = found["front"][0]
    total = winner["simulated_total"]
    print(
        f"search {name}, 12 sizes, effort {effort}: {total:.2%} +- {100 * winner['margin']:.2f} in "
        f"{after.elapsed - before.elapsed:.1f} s ({after.children_user - before.children_user:.1f} s of CPU)"
    )
    if winner["sizes"] > 12 or not found["classes"]["floor"]["value"] < total <= ceiling:
        sys.exit(f"the winner should have at most 12 sizes, and lie between the floor and {ceiling:.0%}")
