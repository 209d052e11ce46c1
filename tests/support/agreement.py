"""Holds the commands to one another, through the command line, on one random heap."""

import json
import random
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from settings import as_rep, hostile_trace, random_heap

# Where the output only repeats a setting, a difference does not show that the setting acted.
ECHOES = {"scheme", "header", "base", "metadata_bits", "notes", "assumes", "name"}


class Contradiction(Exception):
    pass


def without_echoes(node):
    if isinstance(node, dict):
        return {key: without_echoes(value) for key, value in node.items() if key not in ECHOES}
    return [without_echoes(item) for item in node] if isinstance(node, list) else node


def is_within(bounds, estimate):
    slack = bounds["allowance"]["value"] + 4 * estimate["standard_error"]
    low, high = (bounds["external"][bound]["value"] for bound in ("lower", "upper"))
    return low - slack <= estimate["external"]["value"] <= high + slack


class Trial:
    """`tally` counts what was put to the test, so that a run which tests little can be told from one that passes."""

    def __init__(self, program, folder, seed):
        self.program, self.folder, self.rng = program, folder, random.Random(seed)
        self.heap = random_heap(self.rng)
        self.heap.write(folder)
        self.tally, self.commands, self.warnings = Counter(), [], ""

    def run(self, *words):
        """The JSON, or None if the input is refused."""
        words = [*map(str, words), "--threads", "1", "--format", "json"]
        self.commands.append(" ".join(words))
        done = subprocess.run([self.program, *words], cwd=self.folder, capture_output=True, text=True)
        self.require(done.returncode in (0, 1, 2), f"exit {done.returncode}: {done.stderr}")
        self.status, self.warnings = done.returncode, done.stderr
        return json.loads(done.stdout) if done.returncode < 2 else None

    def require(self, condition, what):
        if not condition:
            raise Contradiction("\n  ".join([f"{what}, for {self.heap}, after", *self.commands[-4:]]))

    def replay(self, trace, *words):
        found = self.run("replay", trace, "--allocator", "buddy", *words)
        return found and found["results"][0]

    def survives(self, trace, *words):
        found = self.replay(trace, *words)
        return found is not None and found["failures"] == 0

    def fails(self, trace, *words):
        found = self.replay(trace, *words)
        return found is not None and found["failures"] > 0

    def trace(self, name="hostile.rep"):
        events = hostile_trace(self.rng, self.heap)
        (self.folder / name).write_text(as_rep(events))
        return events

    def keeps_to_rows(self, name):
        """Holds a witness to the limits. With a peak it need only keep to the sum of the counts, as they go by block
        size; but then another top block may not allow it."""
        live, keeps = {}, True
        for kind, block, *size in map(str.split, (self.folder / name).read_text().splitlines()[4:]):
            if kind == "f":
                del live[block]
                continue
            live[block] = int(size[0])
            held, counts = Counter(live.values()), self.heap.counts
            self.require(set(held) <= set(self.heap.sizes), "the witness has a size of its own")
            self.require(not self.heap.peak or sum(live.values()) <= self.heap.peak, "the witness passes the peak")
            self.require(not counts or len(live) <= sum(counts.values()), "the witness passes the counts")
            keeps &= not counts or held <= Counter(counts)
        self.require(keeps or self.heap.peak, "the witness passes the count of a row")
        return keeps

    def attack(self, witnesses, *heap):
        """No allowed trace may fail in a heap that is proven safe."""
        for _ in range(2):
            self.trace()
            self.require(self.survives("hostile.rep", *heap, "--realloc", "copy"), "a trace fails in a safe heap")
        for name in witnesses:
            self.require(self.survives(name, *heap), "a witness fails in a safe heap")

    def guarantee(self, witness, *words):
        (self.folder / witness).unlink(missing_ok=True)
        return self.run("guarantee", *words, *self.heap.limits(), "--witness", witness, "--effort", 0)

    def size_an_arena(self):
        found = self.guarantee("sized.rep", *self.heap.flags())
        if found is None:
            self.tally["refused guarantees"] += 1
            return None
        heap = [*self.heap.flags(without="--max-block"), "--max-block", found["max_block"]]
        witnesses = ["sized.rep"] if found["fails"] else []
        self.portable = [name for name in witnesses if self.keeps_to_rows(name)]
        if witnesses:
            self.require(found["fails"] < found["safe"], "the safe arena is no larger than one that fails")
            self.require(self.fails("sized.rep", *heap, "--memory", found["fails"]), "the witness does not fail")
        is_exact = any("exactly a size" in sentence for sentence in found["assumes"])
        more = 0 if is_exact else self.rng.randint(0, 3) * found["max_block"]
        self.attack(witnesses, *heap, "--memory", found["safe"] + more)
        gate = self.run("guarantee", *heap, *self.heap.limits(), "--memory", found["safe"] + more)
        self.require(gate and gate["verdict"] == "safe", "the gate does not pass the safe arena")
        self.tally["safe arenas"] += 1
        return found

    def gate(self, memory, witnesses):
        heap = [*self.heap.flags(), "--memory", memory]
        found = self.guarantee("gate.rep", *heap)
        if found is None:
            return
        self.require((self.status == 0) == (found["verdict"] == "safe"), "the status is not the verdict's")
        self.tally[f"{found['verdict']} gates"] += 1
        own = ["gate.rep"] if found["fails"] and self.keeps_to_rows("gate.rep") else []
        if found["verdict"] == "safe":
            self.attack(witnesses + own, *heap)
        elif found["verdict"] == "fails" and found["fails"] is None:
            self.trace()
            self.require(self.replay("hostile.rep", *heap) is None, "a failing heap has no witness")
        elif found["verdict"] == "fails":
            self.require(self.fails("gate.rep", *heap), "the witness does not fail in the judged memory")
        elif own:
            self.require(self.survives("gate.rep", *heap), "the verdict overlooks its own witness")
        if found["better_max_block"]:
            other = [*self.heap.flags(without="--max-block"), "--max-block", found["better_max_block"]]
            self.attack(witnesses, *other, "--memory", memory)
            self.tally["better top blocks"] += 1

    def largest_peak(self, memory):
        heap = [*self.heap.flags(), "--memory", memory]
        found = self.run("guarantee", *heap, "--requests", "sizes.csv")
        if found and found["peak"] and self.heap.sizes[-1] <= found["peak"] <= 200 * self.heap.sizes[0]:
            limits = self.heap.peak, self.heap.counts
            self.heap.peak, self.heap.counts = found["peak"], {}
            self.attack([], *heap)
            self.heap.peak, self.heap.counts = limits
            self.tally["largest peaks"] += 1

    def find_memory(self, sized):
        """Gives the smallest arena for a trace, which is left in trace.rep, or 0."""
        self.events = self.trace("trace.rep")
        flags = self.heap.flags()
        found = self.replay("trace.rep", *flags, "--find-memory")
        if not found or not found["smallest_memory"]["fits"]:
            return 0
        fits, none_below = found["smallest_memory"]["fits"], found["smallest_memory"]["none_below"]
        heap = [*self.heap.flags(without="--max-block"), "--max-block", found["max_block"]]
        self.require(self.survives("trace.rep", *heap, "--memory", fits), "the arena that was found fails")
        for memory in {none_below - 1, self.rng.randrange(none_below // 2, none_below)} - {0}:
            self.require(not self.survives("trace.rep", *flags, "--memory", memory), "an arena under none_below fits")
        self.require((found["packing_bound"] or 0) <= fits, "the packing bound is over an arena that fits")
        if sized and "--max-block" in self.heap.settings:
            self.require(none_below <= sized["safe"], "the trace needs more than the safe arena")
        self.tally["smallest arenas"] += 1
        return fits

    def estimate(self, memory):
        case = [*self.heap.flags(), "--memory", memory, "--requests", "sizes.csv"]
        bounds = self.run("bounds", *case)
        found = bounds and self.run("estimate", *case, "--runs", 100)
        if not found:
            return
        warnings = [note for note in bounds["notes"] if "need more roots" in note or "leftover root" in note]
        if warnings:
            self.require(all(note in " ".join(found["notes"]) for note in warnings), "the estimate lacks a warning")
            self.tally["bounds with a warning"] += 1
            return
        if is_within(bounds, found):
            self.tally["estimates within the bounds"] += 1
            return
        self.require(any("outside the bounds" in note for note in found["notes"]), "the estimate is outside the bounds")
        # The warning names two causes: a poor choice among several rules, and frees. One of them must be the cause.
        sizes = [rule["size"] for rule in self.heap.scheme.get("splits", [])]
        if len(set(sizes)) == len(sizes) and self.heap.scheme.get("family") not in ("variant", "double"):
            unfreed = self.run("estimate", *case, "--runs", 100, "--warmup", 0)
            self.require(is_within(bounds, unfreed), "the estimate is outside the bounds with no frees")
        self.tally["estimates outside them, with a warning"] += 1

    def audit(self, memory):
        heap = [*self.heap.flags(), "--memory", memory]
        found = self.replay("trace.rep", *heap, "--addresses", "addresses.txt")
        if not found or found["watermark"] == 0:
            return
        addresses, at, rows = iter((self.folder / "addresses.txt").read_text().split()), {}, ["op,address,size"]
        for kind, name, size in self.events:
            if kind != "a" and at[name] != "-1":
                rows.append(f"free,{at[name]},")
            if kind != "f":
                at[name] = next(addresses)
                rows.append(f"malloc,{at[name]},{size}")
        (self.folder / "log.csv").write_text("\n".join(rows) + "\n")
        found = self.run("check", *heap, "--log", "log.csv")
        self.require(found and self.status == 0, "the audit finds fault with our own allocator")
        self.tally["audits"] += 1

    def leave_out_a_setting(self, memory):
        """One setting may happen to change nothing on one heap, so this is judged over many: see `ignored`."""
        if not self.heap.settings:
            return
        flag = self.rng.choice(list(self.heap.settings))
        case = ["--memory", memory, "--requests", "sizes.csv"]
        commands = {
            "bounds": ["bounds", *case],
            "simulate": ["simulate", *case, "--runs", 8],
            "estimate": ["estimate", *case, "--runs", 20],
            "table": ["table", *case, "--simulate", "--runs", 8],
            "guarantee": ["guarantee", *self.heap.limits(), "--effort", 0],
            "replay": ["replay", "trace.rep", "--allocator", "buddy", "--memory", memory],
            "replay, unbounded": ["replay", "trace.rep", "--allocator", "buddy"],
            "replay, first fit": ["replay", "trace.rep", "--allocator", "first-fit", "--memory", memory],
        }
        for name in self.rng.sample(list(commands), 3):
            found = self.run(*commands[name], *self.heap.flags())
            if found is not None and flag not in self.warnings:
                other = self.run(*commands[name], *self.heap.flags(without=flag))
                acted = without_echoes(found) != without_echoes(other)
                self.tally[name, flag, "acted" if acted else "idle"] += 1

    def all_commands(self):
        sized = self.size_an_arena()
        if sized:
            low, high = sized["fails"] or sized["safe"] // 2, sized["safe"]
            for memory in (self.rng.randint(low * 3 // 4 + 1, high), self.rng.randint(high, 2 * high)):
                self.gate(memory, self.portable)
            self.largest_peak(memory)
        fits = self.find_memory(sized) or 8 * sum(self.heap.sizes)
        tight = self.heap.roots or self.rng.randint(fits * 3 // 4 + 1, fits * 5 // 4 + 1)
        if self.heap.roots:
            self.gate(tight, [])
        self.audit(tight)
        self.estimate(self.heap.roots or fits * self.rng.choice([1, 5, 20]) + self.rng.randrange(fits))
        self.leave_out_a_setting(tight)


def try_seed(program, seed):
    """The tally, and any contradiction."""
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(program, Path(folder), seed)
        try:
            trial.all_commands()
        except Contradiction as contradiction:
            return trial.tally, f"seed {seed}: {contradiction}"
    return trial.tally, None


def ignored(tally, least):
    """The commands and settings that were accepted with no warning `least` times or more, and never acted."""
    idle = [key[:2] for key, count in tally.items() if key[-1] == "idle" and count >= least]
    return sorted(pair for pair in idle if tally[(*pair, "acted")] == 0)
