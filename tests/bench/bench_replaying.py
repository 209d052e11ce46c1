"""Replaying a trace, against mawk summing a column of it, and how time and memory grow."""

import tempfile

from timing import PROGRAM, measure, write_trace


def replay(path, *flags, threads=1, repeats=1):
    return measure(PROGRAM, "replay", path, *flags, "--threads", threads, repeats=repeats)


with tempfile.NamedTemporaryFile() as file:
    write_trace(file.name, "rep", 4 * 10**6)
    mawk, _ = measure("mawk", "{ sum += $3 } END { print sum }", file.name)
    print(f"4 million events, 10,000 blocks live: mawk takes {mawk:.2f} s")
    for job, flags, threads in ("buddy, one thread", ["--allocator", "buddy"], 1), ("all nine, two threads", [], 2):
        seconds, _ = replay(file.name, *flags, threads=threads, repeats=2)
        print(f"{job:22} {seconds:5.2f} s, {seconds / mawk:4.1f} times mawk")

    print("all nine on one thread\n   events    live  seconds    MiB")
    for events, live in (4 * 10**5, 10**4), (4 * 10**6, 10**4), (4 * 10**6, 10**5):
        write_trace(file.name, "rep", events, live)
        seconds, memory = replay(file.name)
        print(f"{events:9,} {live:7,} {seconds:8.2f} {memory:6.1f}")

    write_trace(file.name, "rep", 30000, 1000)
    for name in "buddy", "best-fit":
        seconds, _ = replay(file.name, "--allocator", name, "--find-memory")
        print(f"--find-memory for {name} on 30,000 events: {seconds:.2f} s")
