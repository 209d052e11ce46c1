"""Reading traces, against mawk summing a column of the same file; and a long table of sizes."""

import tempfile

from timing import PROGRAM, measure, sized, write_trace

EVENTS = sized(full=[10**6, 10**7], quick=[10**6])
SIZES = sized(full=10**6, quick=10**5)

with tempfile.NamedTemporaryFile("w") as file:
    print("format     events  seconds  MiB  mawk  ratio")
    for style, column in (("rep", 3), ("mtrace", 5), ("valgrind", 4), ("heaptrack", 2)):
        for events in EVENTS:
            write_trace(file.name, style, events)
            ours, memory = measure(PROGRAM, "workload", file.name)
            mawk, _ = measure("mawk", f"{{ sum += ${column} }} END {{ print sum }}", file.name)
            print(f"{style:10} {events:6.0e} {ours:8.3f} {memory:4.1f} {mawk:5.2f} {ours / mawk:6.2f}")
    file.truncate(0)
    file.writelines(f"{size * 7919 % SIZES + 1},{size % 997 + 1}\n" for size in range(SIZES))
    file.flush()
    seconds, memory = measure(PROGRAM, "bounds", "--scheme", "variant", "--memory", "1G", "--requests", file.name)
    print(f"bounds on an unsorted table of {SIZES:,} sizes: {seconds:.2f} s, {memory:.0f} MiB")
