"""The layout of the OR-Library's weighted-tardiness sets."""

import os
import re
from pathlib import Path

from vshape.errors import InputError, printable, quoted
from vshape.files.sources.decoding import contents, decode
from vshape.files.tables.table import placed
from vshape.instance import Instance


def read_or_library(path: str | os.PathLike[str], jobs: int | None = None) -> list[Instance]:
    """Read a file that has n times, n weights and n due dates for each of its instances.

    Parameters
    ----------
    path
        The file.
    jobs
        The number n. It defaults to a count that stands first, or else to the number in the file's name.

    Returns
    -------
    list of Instance
        They have rates of 0 and the objective `tardiness`.
    """
    with placed(printable(str(path))):
        words = decode(contents(path), "utf-8-sig")[0].split()
        if strange := [word for word in words if not re.fullmatch(r"-?\d{1,30}", word)]:
            raise InputError(f"{quoted(strange[0])} is not a whole number")
        if words and len(words) == 3 * int(words[0]) + 1:
            jobs = int(words.pop(0))
        elif jobs is None and (named := re.search(r"\d+", Path(path).stem)):
            jobs = int(named[0])
        if not jobs or not words or len(words) % (3 * jobs):
            cause = f"its {len(words):,} numbers are no multiple of 3 × {jobs or 'a known number of jobs'}"
            raise InputError(f"{cause}; give the format as or-library:JOBS")
        parts = [words[start : start + jobs] for start in range(0, len(words), jobs)]
        return [
            Instance([0] * jobs, base_times=times, weights=weights, due_dates=dues, objective="tardiness")
            for times, weights, dues in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        ]
