import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import bounds, certificates, due_dates, processes, proofs, quality, shops, speed
from benchmarks.measuring import Line

SECTIONS: dict[str, Callable[[], Any]] = {
    "moves": speed.moves,
    "plug-ins": speed.plug_ins,
    "proposals": speed.proposals,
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
IN_PARTS = {"small-shops": shops.small_shops, "huge-shop": shops.huge_shop, "shop-proofs": bounds.shop_proofs}
PUBLIC = {  # These take a part too, and need the folder that this option names.
    "or-library": (due_dates.or_library, "tardiness"),
    "geiger": (due_dates.geiger, "tardiness"),
    "machines-50": (shops.few_on_machines, "shops"),
    "machines-100": (shops.many_on_machines, "shops"),
    "setups": (shops.with_setups, "shops"),
    "larger-shops": (shops.larger_shops, "shops"),
    "or-library-proofs": (bounds.or_library_proofs, "tardiness"),
    "or-library-gaps": (bounds.or_library_gaps, "tardiness"),
    "machine-gaps": (bounds.machine_gaps, "shops"),
    "setup-gaps": (bounds.setup_gaps, "shops"),
    "shop-gaps": (bounds.shop_gaps, "shops"),
    "pyjobshop": (shops.beside_pyjobshop, "shops"),
}
ON_REQUEST = {"frontier": proofs.unit_frontier, "general-frontier": proofs.general_frontier}  # 10 min each.


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("sections", nargs="*", help=", ".join([*SECTIONS, *IN_PARTS, *PUBLIC, *ON_REQUEST]))
    parser.add_argument("--tardiness", type=Path, help="a folder that holds or-library/ and geiger/")
    parser.add_argument("--baseline", type=Path, help="a checkout of the previous release, for start-up")
    parser.add_argument("--shops", type=Path, help="a folder that holds public/ and reference/")
    parser.add_argument(
        "--part", type=_part, default="1/1", help="K/N: every Nth shop or public instance, from the Kth on"
    )
    given = parser.parse_args()
    usual = SECTIONS | {name: partial(section, given.part) for name, section in IN_PARTS.items()}
    for name, (section, option) in PUBLIC.items():
        if folder := getattr(given, option):
            usual[name] = partial(section, folder, given.part)
    known = usual | ON_REQUEST
    known["start-up"] = partial(processes.start_up, given.baseline and given.baseline.absolute())
    if unknown := [name for name in given.sections if name not in known]:
        if unknown[0] in PUBLIC:
            parser.error(f"the section {unknown[0]} needs --{PUBLIC[unknown[0]][1]} FOLDER")
        parser.error(f"the section {unknown[0]} is not one of {', '.join(known)}")
    began = time.perf_counter()
    for name in given.sections or usual:
        _say(f"\n## {name}")
        for line in known[name]():
            _say(_formatted(line))
    _say(f"\nFinished in {(time.perf_counter() - began) / 60:.1f} minutes.")


def _part(text: str) -> slice:
    first, step = map(int, text.split("/"))
    if not 1 <= first <= step:
        raise argparse.ArgumentTypeError(f"K/N needs a K from 1 to N, not {text}")
    return slice(first - 1, None, step)


def _formatted(line: Line) -> str:
    verdict = "" if line.met is None else f"  [{'met' if line.met else 'MISSED'}: {line.target}]"
    return f"{line.what:<50} {line.measured}{verdict}"


def _say(text: str) -> None:
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


if __name__ == "__main__":
    main()
