#!/usr/bin/env python3
"""Times `analyze` and `optimize` on each corpus program, as whole processes, against `nestc --version`."""
import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

from process import Timing, best

CORPUS = Path(__file__).parent.parent / "tests/cases/corpus.jsonl"


def summarize(command: str, timings: dict[str, Timing], baseline: list[Timing]) -> None:
    for clock in ("wall", "cpu"):
        unit = statistics.median(getattr(timing, clock) for timing in baseline)
        times = {name: getattr(timing, clock) for name, timing in timings.items()}
        slowest = max(times, key=times.__getitem__)
        figures = {
            "median": statistics.median(times.values()),
            "95th percentile": statistics.quantiles(times.values(), n=20)[-1],
            f"greatest ({slowest})": times[slowest],
        }
        print(f"{command}, {clock} time, --version takes {unit * 1e3:.2f} ms")
        for label, seconds in figures.items():
            print(f"  {label:30} {seconds * 1e3:8.2f} ms {seconds / unit:7.1f} times")


def measure(nestc: Path, command: str, runs: int) -> None:
    timings: dict[str, Timing] = {}
    baseline: list[Timing] = []
    with tempfile.TemporaryDirectory() as folder:
        for line in CORPUS.read_text(encoding="utf-8").splitlines():
            case = json.loads(line)
            path = Path(folder, case["name"] + ".nest")
            path.write_text(case["program"], encoding="utf-8")
            timing = timings[case["name"]] = best([nestc, command, path], runs)
            if timing.code != 0:
                sys.exit(f"{command} ended with {timing.code} on {case['name']}")
            baseline.append(best([nestc, "--version"], runs))
    summarize(command, timings, baseline)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nestc", type=Path, help="a release build")
    parser.add_argument("--only", choices=["analyze", "optimize"])
    parser.add_argument("--runs", type=int, default=3, help="runs of each program, of which the best counts")
    args = parser.parse_args()
    for command in [args.only] if args.only else ["analyze", "optimize"]:
        measure(args.nestc.resolve(), command, args.runs)


if __name__ == "__main__":
    main()
