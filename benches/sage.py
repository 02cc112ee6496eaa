#!/usr/bin/env python3
"""Times `nestc equiv` against Sage's RecognizableSeries on the Hadamard square of a subsequence count.

Needs: pip install passagemath-combinat passagemath-modules passagemath-flint passagemath-linbox
nestc is timed as a whole process, from source text. Sage is timed on the comparison alone.
"""
import argparse
import sys
import tempfile
import time
from pathlib import Path

from process import best

# This file would otherwise hide the package of the same name.
sys.path.remove(str(Path(__file__).resolve().parent))


def as_series(pattern: str) -> str:
    factors = " . 1 . ".join(f'"{letter}"' for letter in pattern)
    return f'alphabet "ab";\nemit (1 . {factors} . 1) ^ 2;\n'


def as_loops(pattern: str) -> str:
    body = "emit 1;"
    for at, letter in reversed(list(enumerate(pattern))):
        after = f" in i{at - 1} + 1.." if at else ""
        body = f"for i{at}{after} {{ if w[i{at}] == '{letter}' {{ {body} }} }}"
    return f'alphabet "ab";\ndef f = {{ {body} }};\nemit f * f;\n'


def time_sage(pattern: str) -> float:
    import sage.all__sagemath_combinat  # noqa: F401
    import sage.all__sagemath_modules  # noqa: F401
    from sage.combinat.recognizable_series import RecognizableSeriesSpace
    from sage.matrix.constructor import matrix
    from sage.modules.free_module_element import vector
    from sage.rings.rational_field import QQ

    size = len(pattern) + 1
    steps = [
        matrix(QQ, size, lambda p, q, letter=letter: int(p == q or (q == p + 1 and pattern[p] == letter)))
        for letter in "ab"
    ]
    ends = [vector(QQ, size**2, {at: 1}).dense_vector() for at in (0, size**2 - 1)]
    space = RecognizableSeriesSpace(QQ, [0, 1])
    left, right = (space([step.tensor_product(step, subdivide=False) for step in steps], *ends) for _ in "lr")
    started = time.process_time()
    if left != right:
        sys.exit("Sage found a difference")
    return time.process_time() - started


def time_nestc(nestc: Path, pattern: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        left, right = Path(folder, "series.nest"), Path(folder, "loops.nest")
        left.write_text(as_series(pattern))
        right.write_text(as_loops(pattern))
        timing = best([nestc, "equiv", left, right], runs=5)
    if timing.code != 0:
        sys.exit(f"nestc ended with {timing.code}")
    return timing.cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("nestc", type=Path, help="a release build")
    nestc = parser.parse_args().nestc.resolve()
    short, long = "ab" * 5, "ab" * 7 + "a"
    ours, theirs = time_nestc(nestc, short), time_sage(short)
    print(f"{len(short)} letters: nestc {ours * 1e3:.1f} ms, Sage {theirs:.1f} s, {theirs / ours:.0f} times as long")
    print(f"{len(long)} letters: nestc {time_nestc(nestc, long) * 1e3:.1f} ms")


if __name__ == "__main__":
    main()
