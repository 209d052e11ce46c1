"""Each allocation fails in turn. The result is "out of memory", or else exactly the usual one.

failing.c chooses the allocations; command.c and library.c judge the results. The inputs are as small as they can
be, because each is run hundreds of times.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

from support import COMMANDS, DATA, PROGRAM, SOURCE, Test, long

BUILT = Path(PROGRAM).parent / "tests" / "memory"
SEEDS = SOURCE / "tests" / "fuzz" / "corpus"

SIZES = {"kind": "table", "sizes": [[10, 3], [20, 2], [30, 1]]}
SMALL = {"memory": 256, "requests": SIZES, "simulation": {"runs": 10}}
# With one size nothing varies from run to run, so estimates and simulations end soon.
ONE_SIZE = {"memory": 64, "requests": {"kind": "table", "sizes": [[16, 1]]}, "simulation": {"runs": 4}}
RULES = [{"size": 64, "into": [32, 32]}, {"size": 64, "into": [48, 16]}, {"size": 48, "into": [32, 16]}]
MIXTURE = [
    {"weight": 1, "requests": {"kind": "normal", "min": 1, "max": 30, "mean": 12, "sd": 5}},
    {"weight": 2, "requests": {"kind": "bins", "bins": [[1, 9, 1], [5, 20, 2]]}},
    {"weight": 1, "requests": {"kind": "file", "path": "sizes.csv"}},
]
PAGES = [f"alloc,{name}{i},4096,{kind}" for i in range(4) for name, kind in zip("uabc", ["unmovable"] + 3 * ["movable"])]
PAGES += [f"free,{name}{i},," for name in "ac" for i in range(4)] + ["alloc,big,16384,movable"]
INPUTS = {
    "binary.json": {**SMALL, "scheme": "binary"},
    "one-size.json": {**ONE_SIZE, "scheme": "binary"},
    "weighted.json": {**SMALL, "scheme": {"family": "weighted", "min_block": 8, "max_block": 64}},
    "rules.json": {**SMALL, "scheme": {"splits": RULES}},
    "classes.json": {"scheme": {"sizes": [16, 24, 32], "slab": 100}, "requests": SIZES},
    "mixture.json": {**SMALL, "scheme": "fibonacci", "requests": {"kind": "mixture", "parts": MIXTURE}},
    "placed.json": {**SMALL, "scheme": "binary", "memory": 600, "base": 48, "metadata": 2},
    "roomy.json": {**SMALL, "scheme": "variant", "memory": 4096, "simulation": {"free_list": "lowest"}},
    "sweep.json": {"defaults": ONE_SIZE, "sweep": {"scheme": ["binary", "double"]}},
    "sizes.csv": "size,count\n10,3\n20,2\n30,1\n",
    "observed.csv": "internal_mean,external_mean,external_sd,runs\n1%,70%,2%,10\n",
    "trace.rep": "a 0 20\na 1 30\nf 0\na 2 10\nr 1 12\na 3 25\nf 2\n",
    "right.csv": "op,address,size\nmalloc,0,100\nmalloc,128,100\nfree,0,\nmalloc,NULL,900\n",
    "wrong.csv": "op,address,size\nmalloc,0,200\nmalloc,256,200\nmalloc,512,300\nfree,0,\nfree,256,\nmalloc,NULL,400\n",
    "pages.csv": "\n".join(["op,id,size,mobility", *PAGES, ""]),
    "malformed.json": '{"scheme": "binary" "memory": 256}',
}

# Each line is a command's arguments. @ is the folder of INPUTS, % that of the fuzzer's seeds, and + is data/.
# A line that does not succeed ends with its exit status. One that starts with ~ is slow: it gets fewer failures,
# and may write no file.
LINES = {
    "bounds": [
        "@rules.json --explain",
        "@weighted.json --explain --format json -o out",
        "@classes.json",
        "@mixture.json",
        "@placed.json",
        "@placed.json --format json",
        "--scheme binary --requests inverse:1..100000 --memory 1M",
        "--scheme double --memory 1000 --one-root --requests inverse:1..100 --max-request 50",
        "--scheme binary --memory 64x3,32 --requests @trace.rep",
        "@malformed.json => 2",
    ],
    "simulate": ["@mixture.json", "@roomy.json --runs 2 --format json"],
    "check": [
        "~@rules.json",
        "~@one-size.json --observed @observed.csv --format json => 1",
    ],
    "audit": ["@right.csv --scheme binary --memory 1K --format json", "~@wrong.csv --scheme binary --memory 1K => 1"],
    "estimate": ["~@binary.json --blocks 2", "~@rules.json --format json"],
    "guarantee": [
        "--scheme binary --requests uniform:16..32 --peak 96 --explain --witness witness --effort 1",
        "~--scheme weighted --max-block 64 --requests @sizes.csv --peak 64 --explain --effort 1 --format json",
        "--scheme binary --free-list lowest --counts @sizes.csv --effort 0",
        "~--scheme binary --requests @trace.rep --memory 1K --effort 0",
        "--scheme binary --requests uniform:16..64 --peak 96 --memory 32 --format json => 1",
        "~--requests uniform:16..16 --each 2 --effort 0",
    ],
    "table": [
        "@sweep.json --sort -internal --simulate",
        "@sweep.json --shard 1/2 -o out",
        "@classes.json --format latex --standalone",
        "~--requests @trace.rep --format json",
    ],
    "merge": ["@shard1 @shard2 --format csv", "@shard1 @shard2 --sort internal --format json -o out"],
    "report": [
        "~@one-size.json",
        "@classes.json -o out --svg plots",
        "@trace.rep --allocator buddy,slab -o out",
        "+kernel/dmesg.txt %kpageflags/mixed -o out",
    ],
    "workload": [
        "@trace.rep --weighting peak --format json",
        *(f"%any/{name}" for name in ("gzip", "utf16", "zstd")),
        *(f"%{name}/seed" for name in ("bcc", "bpftrace", "csv", "fleetbench", "heaptrack", "list", "memcached")),
        *(f"%{name}/seed" for name in ("minimalloc", "mtrace", "uniq", "valgrind")),
        *("%csv/bins", "%heaptrack/raw", "%jemalloc/version4", "%kmem/ftrace", "%ltrace/threads"),
        *("%memusage/coloured", "%slabinfo/snapshots", "%valgrind/interleaved"),
    ],
    "replay": [
        "@trace.rep",
        "~@trace.rep --allocator buddy,best-fit --find-memory --format json",
        "@trace.rep --allocator buddy --scheme variant --memory 128 --steps --addresses addresses -o out",
        "@trace.rep --allocator tlsf,half-fit --pointer-size 4 --realloc in-place --find-memory",
        "@pages.csv --memory 64K --pageblock 16K --compact",
        "%kmem/ftrace --format json",
    ],
    "snapshot": [
        "+kernel/dmesg.txt",
        "+kernel/pagetypeinfo.txt --order 9 --format json",
        "+kernel/buddyinfo.txt --format csv",
        "%kpageflags/mixed",
        "%snapshot/sizes.csv",
        "%snapshot/holes.csv --size 100 --need 2 --format markdown",
        "%snapshot/pasted --format json",
        "%snapshot/cgroup %snapshot/zoneinfo --order 1 --sort order",
        "%snapshot/drm %snapshot/seastar %snapshot/prometheus --format csv",
    ],
    "search": [
        "~@one-size.json --max-sizes 2 --effort 1",
        "--classes-only --requests inverse:16..64 --max-sizes 3 --format json -o out",
    ],
}

CALLS = {
    "binary.json": ["parse", "family_builder", "rule_builder", "estimate", "guarantee"],
    "one-size.json": ["~check"],
    "rules.json": ["bounds", "estimate_means", "~cross_check", "allocator"],
    "weighted.json": ["~guarantee"],
    "mixture.json": ["load", "simulation"],
    "classes.json": ["load"],
    "roomy.json": ["allocator"],
}


def with_source_lines(account, program):
    """Turns the frames of each stack into functions and lines, if addr2line is at hand."""
    frame = re.compile(rf"^{re.escape(str(program))}\(\+(0x\w+)\).*$", re.M)
    offsets = sorted(set(frame.findall(account)))
    if not offsets or shutil.which("addr2line") is None:
        return account
    calls = [hex(int(offset, 16) - 1) for offset in offsets]  # a frame holds the address after its call
    found = subprocess.run(["addr2line", "-fps", "-e", program, *calls], capture_output=True, text=True, check=True)
    lines = dict(zip(offsets, found.stdout.splitlines()))
    return frame.sub(lambda match: f"    {lines[match[1]]}", account)


class OutOfMemory(Test):
    def setUp(self):
        super().setUp()
        for name, content in INPUTS.items():
            self.write(name, content)

    def survives(self, name, *words, slow):
        program, empty = BUILT / name, self.folder / "empty"
        shutil.rmtree(empty, ignore_errors=True)
        empty.mkdir()
        done = subprocess.run(
            [program, *words],
            cwd=empty,
            env={**os.environ, "SLOW_TRIAL": "1"} if slow else None,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        account = done.stdout.decode(errors="replace")
        if done.returncode != 0:
            self.fail(with_source_lines(account, program))
        return account

    def command_survives(self, command, line):
        line, _, status = line.partition(" => ")
        folders = {"@": self.folder, "%": SEEDS, "+": DATA}
        words = [folders[word[0]] / word[1:] if word[0] in folders else word for word in line.lstrip("~").split()]
        account = self.survives("command", command, *words, "--threads", "1", slow=line.startswith("~"))
        self.assertIn(f"exit status {status or 0}\n", account)

    def test_commands(self):
        for shard in 1, 2:
            self.run_program("table", "sweep.json", "--shard", f"{shard}/2", "-o", f"shard{shard}")
        for command, lines in LINES.items():
            for line in lines:
                with self.subTest(f"{command} {line}"):
                    self.command_survives(command, line)

    @long
    def test_a_search_by_replay(self):
        self.command_survives("search", "~--requests @trace.rep --max-sizes 2 --effort 1")

    def test_library_calls(self):
        for case, names in CALLS.items():
            for name in names:
                with self.subTest(f"{name} on {case}"):
                    self.survives("library", name.lstrip("~"), self.folder / case, slow=name.startswith("~"))

    def test_no_command_is_left_out(self):
        self.assertEqual(set(COMMANDS) - {"help"}, set(LINES))

    def test_no_call_that_can_fail_is_left_out(self):
        header = (SOURCE / "src" / "buddyfrag.h").read_text()
        fallible = set(re.findall(r"\b(bfrag_\w+)\([^()]*bfrag_error \*error\)", header))
        called = set(re.findall(r"\b(bfrag_\w+)\(", Path(__file__).with_name("library.c").read_text()))
        self.assertGreater(len(fallible), 10)
        self.assertEqual(fallible - called, set())
