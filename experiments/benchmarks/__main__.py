import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from experiments.benchmarks import certificates, due_dates, processes, proofs, quality, speed
from experiments.benchmarks.measuring import Line

SECTIONS: dict[str, Callable[[], Any]] = {
    "moves": speed.moves,
    "plug-ins": speed.plug_ins,
    "blocks": speed.blocks,
    "throughput": speed.throughput,
    "limits": speed.time_limits,
    "hits": quality.hit_rates,
    "heuristics": quality.all_heuristics,
    "general": quality.general_problem,
    "tardiness": due_dates.with_rates,
    "exact": proofs.proofs,
    "general-exact": certificates.linear_proofs,
    "other-exact": certificates.other_proofs,
    "gaps": certificates.gaps,
    "start-up": processes.start_up,
    "workers": processes.workers,
    "memory": processes.memory,
    "large": processes.large_files,
    "batch": processes.batch,
}
PUBLIC = {"or-library": due_dates.or_library, "geiger": due_dates.geiger}  # These need the files.
ON_REQUEST = {"frontier": proofs.unit_frontier, "general-frontier": proofs.general_frontier}  # 10 min each.


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.benchmarks")
    parser.add_argument("sections", nargs="*", help=", ".join([*SECTIONS, *PUBLIC, *ON_REQUEST]))
    parser.add_argument("--tardiness", type=Path, help="a folder that holds or-library/ and geiger/")
    parser.add_argument("--baseline", type=Path, help="a checkout of the previous release, for start-up")
    given = parser.parse_args()
    public = {name: partial(section, given.tardiness) for name, section in PUBLIC.items() if given.tardiness}
    known = SECTIONS | public | ON_REQUEST
    known["start-up"] = partial(processes.start_up, given.baseline and given.baseline.absolute())
    if unknown := [name for name in given.sections if name not in known]:
        cause = "needs --tardiness FOLDER" if unknown[0] in PUBLIC else f"is not one of {', '.join(known)}"
        parser.error(f"the section {unknown[0]} {cause}")
    began = time.perf_counter()
    for name in given.sections or SECTIONS | public:
        _say(f"\n## {name}")
        for line in known[name]():
            _say(_formatted(line))
    _say(f"\nFinished in {(time.perf_counter() - began) / 60:.1f} minutes.")


def _formatted(line: Line) -> str:
    verdict = "" if line.met is None else f"  [{'met' if line.met else 'MISSED'}: {line.target}]"
    return f"{line.what:<50} {line.measured}{verdict}"


def _say(text: str) -> None:
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


if __name__ == "__main__":
    main()
