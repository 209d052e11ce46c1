"""Reading traces, against mawk summing a column of the same file; and a table of 10^6 sizes."""

import tempfile

from timing import PROGRAM, measure, write_trace

with tempfile.NamedTemporaryFile("w") as file:
    print("format     events  seconds  MiB  mawk  ratio")
    for style, column in (("rep", 3), ("mtrace", 5), ("valgrind", 4), ("heaptrack", 2)):
        for events in (10**6, 10**7):
            write_trace(file.name, style, events)
            ours, memory = measure(PROGRAM, "workload", file.name)
            mawk, _ = measure("mawk", f"{{ sum += ${column} }} END {{ print sum }}", file.name)
            print(f"{style:10} {events:6.0e} {ours:8.3f} {memory:4.1f} {mawk:5.2f} {ours / mawk:6.2f}")
    file.truncate(0)
    file.writelines(f"{size * 7919 % 10**6 + 1},{size % 997 + 1}\n" for size in range(10**6))
    file.flush()
    seconds, memory = measure(PROGRAM, "bounds", "--scheme", "variant", "--memory", "1G", "--requests", file.name)
    print(f"bounds on an unsorted table of 10^6 sizes: {seconds:.2f} s, {memory:.0f} MiB")
