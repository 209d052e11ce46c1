"""Pipes in a day of pagetypeinfo at one a second, and a long syslog with one failure at its end (a tenth if quick)."""

import os
import subprocess
from pathlib import Path

from timing import PROGRAM, sized

RECORDED = Path(__file__).parents[1] / "snapshot" / "recorded"
SECONDS, BATCHES = sized(full=86400, quick=8640), sized(full=1000, quick=100)


def measure(label: str, chunk: bytes, times: int, end: bytes, *flags: str) -> None:
    child = subprocess.Popen([PROGRAM, "snapshot", "-", *flags], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    assert child.stdin is not None
    for _ in range(times):
        child.stdin.write(chunk)
    child.stdin.write(end)
    child.stdin.close()
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    print(f"{label}, {len(chunk) * times / 1e6:.0f} MB: {usage.ru_utime:.1f} s, {usage.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    types = (RECORDED / "numa" / "pagetypeinfo").read_bytes()
    for output in ("text", "json"):
        measure(f"pagetypeinfo as {output}", types, SECONDS, b"", "--format", output)
    noise = b"Mar  3 09:00:00 box backup[7]: wrote 512 bytes to the archive\n" * 16000
    measure("syslog", noise, BATCHES, (RECORDED / "failures" / "oom-anon-6.12.txt").read_bytes())
