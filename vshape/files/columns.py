"""Which column is which."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from vshape.errors import InputError, quoted

# Earlier words win where a file has several for one role.
_SYNONYMS = {
    "job": "job, job name, jobs, name, task, task name, job id, id, task id, label",
    "rate": "rate, rates, deterioration rate, deterioration rates, "
    "rate of deterioration, deterioration, growth rate, alpha, α",
    "coefficient": "coefficient, coefficients, coeff, coef, deterioration coefficient",
    "base time": "base time, base times, base, base processing time, basic processing time, "
    "normal processing time, base duration, processing time, processing times, duration",
    "weight": "weight, weights, job weight, w",
    "start": "start time",
    "completion": "completion time",
}
_ROLES = {
    word.replace(" ", ""): (role, rank)
    for role, words in _SYNONYMS.items()
    for rank, word in enumerate(words.split(", "))
}
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]")
_DERIVED = _ROLES["processingtime"]


@dataclass(frozen=True)
class Header:
    """`roles` maps a role to the columns that hold it. Numeric columns with the same role must agree."""

    labels: Sequence[str]
    roles: dict[str, list[int]]

    @property
    def is_schedule(self) -> bool:
        """Whether `write_schedule` made this table."""
        return "start" in self.roles

    def describe(self) -> list[str]:
        roles = {column: role for role, columns in self.roles.items() for column in columns}
        used = [
            quoted(label) + f" as {roles[column]}" * (_plain(label) != roles[column].replace(" ", ""))
            for column, label in enumerate(self.labels)
            if column in roles
        ]
        ignored = [quoted(label) for column, label in enumerate(self.labels) if label and column not in roles]
        return [f"Columns used: {', '.join(used)}." + f" Ignored: {', '.join(ignored)}." * bool(ignored)]


def _plain(label: str) -> str:
    label = unicodedata.normalize("NFKC", label).casefold()
    return "".join(filter(str.isalnum, _UNIT.sub("", label)))


@lru_cache(maxsize=256)
def role_of(label: str) -> tuple[str, int] | None:
    return _ROLES.get(_plain(label)) if len(label) < 100 else None


def is_header(cells: Sequence[str]) -> bool:
    return any((found := role_of(cell)) and found[0] in ("rate", "coefficient") for cell in cells)


def read_header(labels: Sequence[str]) -> Header:
    ranked = {column: found for column, label in enumerate(labels) if (found := role_of(label))}
    present = {role for role, _ in ranked.values()}
    # In a written schedule the processing time is a result, and the first start time is an input.
    written = {"start", "completion"} <= present and {("base time", 0), _DERIVED} <= set(ranked.values())
    roles: dict[str, list[int]] = {}
    for column, (role, rank) in sorted(ranked.items(), key=lambda item: item[1][1]):
        if (
            role == "completion"
            or (written and (role, rank) == _DERIVED)
            or (role == "start" and not written)
        ):
            continue
        if role != "job" or role not in roles:
            roles.setdefault(role, []).append(column)
    if not is_header(labels):
        listed = ", ".join(quoted(label) for label in labels[:12])
        raise InputError(f"there is no rate or coefficient column among {listed}")
    return Header(labels, roles)
