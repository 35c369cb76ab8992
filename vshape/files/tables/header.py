"""Which column is which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from vshape.durations.step import Step
from vshape.errors import InputError, quoted
from vshape.files.cells.labels import ROLE_OPTIONS, TEXT_ROLES, Unit, is_named, meaning_of, plain, role_of
from vshape.files.options import ReadOptions
from vshape.files.plans.columns import written_columns

NO_RATES = "none"  # --column rate=none
RATE_ROLES = ("rate", "coefficient")
# The day on which a fault came to light is its release, where jobs grow from theirs.
FIRST_SEEN = re.compile("(date)?(reported|created|opened|logged|raised|found|received)(on|at|date|time)?")


@dataclass
class Header:
    """`roles` maps a role to the columns that hold it, which must agree. `rivals` lost to better labels."""

    labels: Sequence[str]
    units: list[Unit]
    roles: dict[str, list[int]]
    written: dict[str, int]  # The computed columns, if `write_schedule` made this table.
    settled: set[int]  # Those that the user chose or ignored.
    own: dict[str, int] = field(default_factory=dict)  # Those that a duration law or an objective reads.
    rivals: dict[str, list[int]] = field(default_factory=dict)

    @property
    def used(self) -> dict[int, str]:
        """Each column's role."""
        roles = {column: role for role, columns in self.roles.items() for column in columns}
        return roles | {column: name for name, column in self.own.items()}

    @property
    def numeric(self) -> list[int]:
        return [column for column, role in self.used.items() if role not in TEXT_ROLES or role in self.own]

    @property
    def unused(self) -> list[int]:
        return sorted(set(range(len(self.labels))) - {*self.written.values(), *self.used})

    def describe(self) -> str:
        used = [
            quoted(self.labels[column])
            + f" as {role.replace('_', ' ')}" * (plain(self.labels[column]) != plain(role))
            for column, role in sorted(self.used.items())
        ]
        ignored = [quoted(self.labels[column]) for column in self.unused if self.labels[column]]
        return f"Columns used: {', '.join(used)}." + f" Ignored: {', '.join(ignored)}." * bool(ignored)


def header_score(cells: Sequence[str], options: ReadOptions) -> int:
    """How many cells name a column, or 0 if rates are needed and none of them gives those."""
    wanted = {plain(name): name for name in options.own_columns}
    wanted |= {plain(label) or label: role for role, label in options.chosen.items() if not label.isdecimal()}
    roles = [wanted.get(plain(cell) or cell) or role_of(cell) for cell in cells if cell]
    rates = options.chosen.get("rate") or options.chosen.get("coefficient") or ""
    has_rates = "rate" in roles or "coefficient" in roles or rates == NO_RATES or rates.isdecimal()
    return sum(map(bool, roles)) if has_rates or not options.law.uses_rates else 0


def read_header(labels: Sequence[str], options: ReadOptions) -> Header:
    if written_columns(labels):
        _drop_spent_options(labels, options)
    chosen = {
        role: _find(label, labels, f"--column {role}=")
        for role, label in options.chosen.items()
        if (role, label) != ("rate", NO_RATES)
    }
    if len(set(chosen.values())) < len(chosen):
        raise InputError("--column gives one column two roles")
    ignored = {column for label in options.ignored for column in _find_all(label, labels)}
    header = Header(
        labels,
        units=[meaning_of(label).unit for label in labels],
        roles={role: [column] for role, column in chosen.items() if role not in options.own_columns},
        written=written_columns(labels),
        settled={*chosen.values(), *ignored},
    )
    for role in header.roles:
        if role != "status" and not _is_wanted(role, options):
            raise InputError(f"--column {role}= needs --{ROLE_OPTIONS[role]} too")
    for name, asker in options.own_columns.items():
        header.own[name] = chosen[name] if name in chosen else _own_column(header, name, asker)
    _assign_by_label(header, options)
    if options.law.uses_rates and not {*RATE_ROLES} & {*header.roles, *options.chosen}:
        raise no_rate_column(labels)
    if options.coefficients and "coefficient" not in header.roles and "rate" in header.roles:
        label = quoted(labels[header.roles["rate"][0]])
        raise InputError(f"--coefficients was given, but the column {label} holds rates")
    return header


def _drop_spent_options(labels: Sequence[str], options: ReadOptions) -> None:
    """The command that made a plan may be given again, though the plan has labels of its own."""
    present = {NO_RATES, *map(plain, labels)}
    named = [*options.chosen.values(), *options.ignored]
    if spent := [label for label in named if plain(label) not in present and not label.isdecimal()]:
        options.chosen = {role: label for role, label in options.chosen.items() if label not in spent}
        options.ignored = [label for label in options.ignored if label not in spent]
        options.report.notes.append(f"The plan has no column {_listing(spent)}, so its own labels were used.")


def _is_wanted(role: str, options: ReadOptions) -> bool:
    return role not in ROLE_OPTIONS or getattr(options, ROLE_OPTIONS[role]) is not None


def _own_column(header: Header, name: str, asker: str) -> int:
    free = [column for column in header.unused if column not in header.settled]
    found = [column for column in free if is_named(header.labels[column], name)]
    if len(found) != 1:
        raise InputError(
            f"{asker} needs {'one' if found else 'the'} column {quoted(name)}, and the columns are "
            f"{_listing(header.labels)}; name it with --column {name}=LABEL"
        )
    return found[0]


def _assign_by_label(header: Header, options: ReadOptions) -> None:
    """Give the best labels their roles first."""
    meanings, roles = [meaning_of(label) for label in header.labels], header.roles
    decided = {*options.chosen, *(RATE_ROLES if {*RATE_ROLES} & {*options.chosen} else ())}
    free = [column for column in header.unused if column not in header.settled]
    for column in sorted(free, key=lambda column: meanings[column][1:3]):
        role, tier = meanings[column][:2]
        if role is None or role in decided or not _is_wanted(role, options):
            continue
        leaders = [
            other for name in (RATE_ROLES if role in RATE_ROLES else [role]) for other in roles.get(name, ())
        ]
        is_rival = leaders and (role in TEXT_ROLES or tier > meanings[leaders[0]].tier)
        (header.rivals if is_rival else roles).setdefault(role, []).append(column)
    if options.growth_from == "release" and "release_time" not in roles and not header.written:
        first_seen = [column for column in free if FIRST_SEEN.fullmatch(plain(header.labels[column]))]
        roles.update({"release_time": first_seen[:1]} if first_seen else {})


def no_rate_column(labels: Sequence[str]) -> InputError:
    has_steps = all(any(is_named(label, name) for label in labels) for name in Step.columns)
    money = [label for label in labels if meaning_of(label).unit.is_money and "rate" in label.lower()]
    return InputError(
        f"there is no rate or coefficient column among {_listing(labels)}"
        + (f" ({quoted(money[0])} is money, not deterioration)" if money else "")
        + f"; name one with --column rate=LABEL, or give --column rate={NO_RATES} if no job deteriorates"
        + ", or --duration step to use the thresholds" * has_steps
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
