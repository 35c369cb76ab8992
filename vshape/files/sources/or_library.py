"""The layout of the OR-Library's weighted-tardiness sets."""

import os
import re
from pathlib import Path

from vshape.errors import InputError, printable, quoted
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
    shown = printable(str(path))
    try:
        words = Path(path).read_text("utf-8-sig", "replace").split()
    except OSError as error:
        raise InputError(f"{shown}: cannot be read: {error.strerror or error}") from None
    if strange := [word for word in words if not re.fullmatch(r"-?\d{1,30}", word)]:
        raise InputError(f"{shown}: {quoted(strange[0])} is not a whole number")
    if words and len(words) == 3 * int(words[0]) + 1:
        jobs = int(words.pop(0))
    elif jobs is None and (named := re.search(r"\d+", Path(path).stem)):
        jobs = int(named[0])
    if not jobs or not words or len(words) % (3 * jobs):
        cause = (
            f"its {len(words):,} numbers are no multiple of 3 × {jobs}"
            if jobs
            else "it does not say how many jobs there are"
        )
        raise InputError(f"{shown}: {cause}; give the format as or-library:JOBS")
    parts = [words[start : start + jobs] for start in range(0, len(words), jobs)]
    try:
        return [
            Instance([0] * jobs, base_times=times, weights=weights, due_dates=dues, objective="tardiness")
            for times, weights, dues in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        ]
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None
