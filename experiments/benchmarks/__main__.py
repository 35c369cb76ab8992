import sys
import time

from experiments.benchmarks import processes, proofs, quality, speed
from experiments.benchmarks.measuring import Line

SECTIONS = {
    "moves": speed.moves,
    "plug-ins": speed.plug_ins,
    "throughput": speed.throughput,
    "limits": speed.time_limits,
    "hits": quality.hit_rates,
    "heuristics": quality.all_heuristics,
    "general": quality.general_problem,
    "exact": proofs.proofs,
    "start-up": processes.start_up,
    "workers": processes.workers,
    "memory": processes.memory,
    "large": processes.large_files,
    "batch": processes.batch,
}
ON_REQUEST = {"frontier": proofs.frontier}  # It alone takes ten minutes.


def main(names: list[str]) -> None:
    known = SECTIONS | ON_REQUEST
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"unknown section {unknown[0]}; choose from {', '.join(known)}")
    began = time.perf_counter()
    for name in names or SECTIONS:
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
    main(sys.argv[1:])
