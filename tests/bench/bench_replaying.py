"""Replaying a trace, against mawk summing a column of it, and how time and memory grow."""

import tempfile

from timing import PROGRAM, measure, sized, write_trace

EVENTS = sized(full=4 * 10**6, quick=4 * 10**5)
SEARCHED_EVENTS = sized(full=30000, quick=5000)


def replay(path, *flags, threads=1, repeats=1):
    return measure(PROGRAM, "replay", path, *flags, "--threads", threads, repeats=repeats)


with tempfile.NamedTemporaryFile() as file:
    write_trace(file.name, "rep", EVENTS)
    mawk, _ = measure("mawk", "{ sum += $3 } END { print sum }", file.name)
    print(f"{EVENTS:,} events, 10,000 blocks live: mawk takes {mawk:.2f} s")
    for job, flags, threads in ("buddy, one thread", ["--allocator", "buddy"], 1), ("all nine, two threads", [], 2):
        seconds, _ = replay(file.name, *flags, threads=threads, repeats=2)
        print(f"{job:22} {seconds:5.2f} s, {seconds / mawk:4.1f} times mawk")

    print("all nine on one thread\n   events    live  seconds    MiB")
    for events, live in (EVENTS // 10, 10**4), (EVENTS, 10**4), (EVENTS, 10**5):
        write_trace(file.name, "rep", events, live)
        seconds, memory = replay(file.name)
        print(f"{events:9,} {live:7,} {seconds:8.2f} {memory:6.1f}")

    write_trace(file.name, "rep", SEARCHED_EVENTS, 1000)
    for name in "buddy", "best-fit":
        seconds, _ = replay(file.name, "--allocator", name, "--find-memory")
        print(f"--find-memory for {name} on {SEARCHED_EVENTS:,} events: {seconds:.2f} s")
