"""Which column is which."""

from collections.abc import Sequence
from dataclasses import dataclass

from vshape.errors import InputError, quoted
from vshape.files.cells.labels import Unit, meaning_of, plain, role_of
from vshape.files.options import Reading

WRITTEN = ("position", "start_time", "processing_time", "completion_time")
WRITTEN_WHERE_NEEDED = ("idle_time", "lateness", "starts_at", "ends_at", "time_unit", "time_zero")
NO_RATES = "none"  # --column rate=none


@dataclass
class Header:
    """`roles` maps a role to the columns that hold it, which must agree. `rivals` lost to better labels."""

    labels: Sequence[str]
    units: list[Unit]
    roles: dict[str, list[int]]
    rivals: dict[str, list[int]]
    written: dict[str, int]  # The computed columns, if `write_schedule` made this table.
    settled: set[int]  # Those that the user chose or ignored.

    @property
    def numeric(self) -> list[int]:
        return [column for role, columns in self.roles.items() if role != "job" for column in columns]

    @property
    def unused(self) -> list[int]:
        used = {*self.written.values(), *(column for columns in self.roles.values() for column in columns)}
        return [column for column in range(len(self.labels)) if column not in used]

    def describe(self) -> str:
        roles = {column: role for role, columns in self.roles.items() for column in columns}
        used = [
            quoted(label) + f" as {roles[column].replace('_', ' ')}" * (plain(label) != plain(roles[column]))
            for column, label in enumerate(self.labels)
            if column in roles
        ]
        ignored = [quoted(self.labels[column]) for column in self.unused if self.labels[column]]
        return f"Columns used: {', '.join(used)}." + f" Ignored: {', '.join(ignored)}." * bool(ignored)


def header_score(cells: Sequence[str], reading: Reading) -> int:
    """How many cells name a column, or 0 if none of them gives the rates."""
    wanted = {plain(label) or label: role for role, label in reading.chosen.items() if not label.isdecimal()}
    roles = [wanted.get(plain(cell) or cell) or role_of(cell) for cell in cells if cell]
    rates = reading.chosen.get("rate") or reading.chosen.get("coefficient") or ""
    has_rates = "rate" in roles or "coefficient" in roles or rates == NO_RATES or rates.isdecimal()
    return sum(map(bool, roles)) if has_rates else 0


def read_header(labels: Sequence[str], reading: Reading) -> Header:
    meanings = [meaning_of(label) for label in labels]
    chosen = {
        role: _find(label, labels, f"--column {role}=")
        for role, label in reading.chosen.items()
        if (role, label) != ("rate", NO_RATES)
    }
    if len(set(chosen.values())) < len(chosen):
        raise InputError("--column gives one column two roles")
    settled = {
        *chosen.values(),
        *(column for label in reading.ignored for column in _find_all(label, labels)),
    }
    names = {plain(label): column for column, label in enumerate(labels)}
    written = {}
    if {"basetime", "starttime", "processingtime", "completiontime"} <= names.keys():
        written = {
            name: names[plain(name)] for name in WRITTEN + WRITTEN_WHERE_NEEDED if plain(name) in names
        }
    roles, rivals = {role: [column] for role, column in chosen.items()}, dict[str, list[int]]()
    decided = set(reading.chosen) | (
        {"rate", "coefficient"} if {"rate", "coefficient"} & set(reading.chosen) else set()
    )
    for column in sorted(range(len(labels)), key=lambda column: meanings[column][1:3]):
        role, tier = meanings[column][:2]
        if role is None or role in decided or column in settled or column in written.values():
            continue
        family = ("rate", "coefficient") if role in ("rate", "coefficient") else (role,)
        leaders = [other for name in family for other in roles.get(name, ())]
        is_rival = leaders and (role == "job" or tier > meanings[leaders[0]].tier)
        (rivals if is_rival else roles).setdefault(role, []).append(column)
    if not ({"rate", "coefficient"} & (roles.keys() | reading.chosen.keys())):
        raise no_rate_column(labels)
    return Header(labels, [meaning.unit for meaning in meanings], roles, rivals, written, settled)


def no_rate_column(labels: Sequence[str]) -> InputError:
    money = [label for label in labels if meaning_of(label).unit.is_money and "rate" in label.lower()]
    return InputError(
        f"there is no rate or coefficient column among {_listing(labels)}"
        + (f" ({quoted(money[0])} is money, not deterioration)" if money else "")
        + f"; name one with --column rate=LABEL, or give --column rate={NO_RATES} if no job deteriorates"
    )


def _find_all(wanted: str, labels: Sequence[str], option: str = "--ignore-column ") -> list[int]:
    for same in (str.strip, str.casefold, plain):
        if same(wanted) and (
            found := [column for column, label in enumerate(labels) if same(label) == same(wanted)]
        ):
            return found
    if wanted.isdecimal() and 1 <= int(wanted) <= len(labels):
        return [int(wanted) - 1]
    raise InputError(f"{option}{quoted(wanted)}: there is no such column among {_listing(labels)}")


def _find(wanted: str, labels: Sequence[str], option: str) -> int:
    first, *others = _find_all(wanted, labels, option)
    if others:
        raise InputError(
            f"{option}{quoted(wanted)}: columns {first + 1} and {others[0] + 1} "
            "have that label; give the number"
        )
    return first


def _listing(labels: Sequence[str]) -> str:
    return ", ".join([quoted(label) for label in labels if label][:20])
