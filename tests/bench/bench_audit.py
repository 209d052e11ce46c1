"""Audits 10^7 events from a pipe (10^6 if quick), and gives the CPU time and the peak memory."""

import json
import os
import random
import subprocess

from timing import PROGRAM, sized

EVENTS, LIVE = sized(full=10**7, quick=10**6), 10**4


def one_round():
    """Fills LIVE slots of 4K in a random order, and frees them in another."""
    rng = random.Random(1)
    slots = [4096 * i for i in range(LIVE)]
    rows = [f"malloc,{at},{rng.randint(1, 4096)}\n" for at in rng.sample(slots, LIVE)]
    rows += [f"free,{at},\n" for at in rng.sample(slots, LIVE)]
    return "".join(rows).encode()


def measure(program, events):
    words = [program, "check", "--scheme", "binary", "--memory", "1024G", "--log", "-"]
    child = subprocess.Popen(
        [*words, "--format", "json"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    rows = one_round()
    child.stdin.write(b"op,address,size\n")
    for _ in range(events // (2 * LIVE)):
        child.stdin.write(rows)
    child.stdin.close()
    log = json.load(child.stdout)["log"]
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0 and log["events"] == events
    print(f"{events:,} events: {usage.ru_utime:.1f} s, {usage.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    measure(PROGRAM, EVENTS // 10)
    measure(PROGRAM, EVENTS)
