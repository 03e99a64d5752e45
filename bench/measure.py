"""Runs one command, and measures it."""

from __future__ import annotations

import subprocess
import tempfile
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float
    cpu_seconds: float
    megabytes: float


def once(command: list[str], feed: str = "", keep: bool = True) -> Run:
    # GNU time reports the command's own peak memory. A child of Python would report Python's.
    with tempfile.NamedTemporaryFile("r") as usage:
        timed = ["/usr/bin/time", "-f", "%U %S %M", "-o", usage.name, *command]
        start = time.perf_counter()
        done = subprocess.run(timed, input=feed, stdout=subprocess.PIPE if keep else subprocess.DEVNULL, text=True)
        seconds = time.perf_counter() - start
        done.check_returncode()
        user, system, kilobytes = map(float, usage.read().split())
    return Run((done.stdout or "").strip(), seconds, user + system, kilobytes / 1000)


def run(command: list[str], feed: str = "", keep: bool = True) -> Run:
    """The quickest of up to five runs, as many as fit in two seconds."""
    runs = [once(command, feed, keep)]
    while len(runs) < 5 and sum(r.seconds for r in runs) < 2:
        runs.append(once(command, feed, keep))
    return min(runs, key=lambda r: r.seconds)
