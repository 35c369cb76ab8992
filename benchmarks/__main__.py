"""Run sections of the benchmarks, and print each line as it is measured."""

import argparse
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks import bounds, known_sets, plug_ins, processes, proofs, quality, speed
from benchmarks.measuring import Given, Line, NotGiven

Section = Callable[[Given], Iterable[Line]]
ON_REQUEST = ("frontier", "general-frontier")  # A quarter of an hour each.
SECTIONS: dict[str, Section] = {
    name: section
    for module in (speed, plug_ins, quality, known_sets, proofs, bounds, processes)
    for name, section in module.SECTIONS.items()
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--data", type=Path, help="a folder that holds public/, reference/ and tardiness/")
    parser.add_argument("--baseline", type=Path, help="a checkout of the previous release, to run beside")
    parser.add_argument("--part", type=_part, default="1/1", help="K/N: every Nth instance, from the Kth on")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"the section {unknown[0]} is not one of {', '.join(SECTIONS)}")
    given = Given(options.data, options.baseline and options.baseline.absolute(), options.part)
    for name in options.sections or [name for name in SECTIONS if name not in ON_REQUEST]:
        began = time.perf_counter()
        _say(f"\n## {name}")
        try:
            for line in SECTIONS[name](given):
                verdict = "" if line.met is None else f"  [{'met' if line.met else 'MISSED'}: {line.target}]"
                _say(f"{line.what:<50} {line.measured}{verdict}")
        except NotGiven as lack:
            _say(f"Left out: it needs {lack}.")
        _say(f"({time.perf_counter() - began:.0f} s)")


def _part(text: str) -> slice:
    first, step = map(int, text.split("/"))
    if not 1 <= first <= step:
        raise argparse.ArgumentTypeError(f"K/N needs a K from 1 to N, not {text}")
    return slice(first - 1, None, step)


def _say(text: str) -> None:
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


if __name__ == "__main__":
    main()
