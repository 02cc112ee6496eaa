"""Timing whole processes, for the benchmarks beside this file."""
import os
import resource
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Timing:
    wall: float
    cpu: float
    code: int
    output: str


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def once(command: Sequence[str | os.PathLike[str]]) -> Timing:
    cpu, wall = children_cpu(), time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, check=False)
    return Timing(time.perf_counter() - wall, children_cpu() - cpu, done.returncode, done.stdout)


def best(command: Sequence[str | os.PathLike[str]], runs: int) -> Timing:
    """The least times of several runs, which other work on the machine disturbs least."""
    timings = [once(command) for _ in range(runs)]
    return Timing(min(t.wall for t in timings), min(t.cpu for t in timings), timings[0].code, timings[0].output)
