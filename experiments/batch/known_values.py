"""Optima and best known values that the user brings along."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from vshape.arithmetic.rational import exact
from vshape.errors import InputError, printable, quoted


def known_values(paths: Iterable[str | os.PathLike[str]], names: Sequence[str]) -> dict[str, str]:
    """By instance name. A file has a name and a value to a line, or bare values in the instances' order."""
    found: dict[str, str] = {}
    bare: list[str] = []
    by_alias = {alias: name for name in names for alias in (Path(name).stem, name)}
    for path in paths:
        try:
            named, values = _read(Path(path).read_text("utf-8-sig"))
            if named and not by_alias.keys() & named.keys():
                theirs, ours = quoted(next(iter(named))), quoted(names[0])
                raise InputError(f"none of its names, such as {theirs}, is an instance's, such as {ours}")
        except (OSError, UnicodeError, InputError) as error:
            raise InputError(f"{printable(str(path))}: {getattr(error, 'strerror', error)}") from None
        found |= {by_alias[name]: value for name, value in named.items() if name in by_alias}
        bare += values
    unnamed = [name for name in names if name not in found]
    if bare and len(bare) != len(unnamed):
        counts = f"there are {len(bare)} known values without names, but {len(unnamed)} instances"
        raise InputError(f"{counts}; give name,value lines")
    return found | dict(zip(unnamed, bare, strict=False))


def _read(text: str) -> tuple[dict[str, str], list[str]]:
    named, bare = dict[str, str](), list[str]()
    for number, line in enumerate(text.splitlines(), 1):
        separator = r"\s*[,;\t]\s*" if re.search("[,;\t]", line) else r"\s+"
        words = [word.strip('"') for word in re.split(separator, line.strip()) if word]
        numeric = [bool(re.fullmatch(r"-?[\d.]+(e[+-]?\d+)?", word, re.IGNORECASE)) for word in words]
        if not words or words[0].startswith("#") or not (any(numeric) or named or bare):
            continue
        if all(numeric) and "," not in line:
            bare += words
        elif len(words) >= 2 and numeric[1]:
            named[words[0]] = words[1]
        else:
            raise InputError(f"row {number}: {quoted(line)} is neither a value nor a name and a value")
        exact(words[-1] if all(numeric) else words[1])
    return named, bare
