"""Holds the commands to one another on 10,000 random heaps. Usage: PROGRAM [HEAPS [FIRST_SEED]]."""

import multiprocessing
import sys
from collections import Counter
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
from agreement import ignored, try_seed


def main(program: str, heaps: int = 10000, first: int = 1000) -> int:
    total: Counter[object] = Counter()
    contradictions = 0
    with multiprocessing.Pool() as pool:
        for tally, found in pool.imap_unordered(partial(try_seed, program), range(first, first + heaps), 10):
            total.update(tally)
            if found:
                contradictions += 1
                print(found, flush=True)
    for what, count in sorted((key, count) for key, count in total.items() if isinstance(key, str)):
        print(f"  {count:6,} {what}")
    idle = ignored(total, least=20)
    print(f"{heaps:,} heaps: {contradictions} contradictions; settings ignored in silence: {idle or 'none'}")
    return 1 if contradictions or idle else 0


if __name__ == "__main__":
    sys.exit(main(str(Path(sys.argv[1]).resolve()), *map(int, sys.argv[2:])))
