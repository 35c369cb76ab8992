"""Which column is which."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vshape.errors import InputError, quoted
from vshape.files.cells.label_units import Unit
from vshape.files.cells.labels import JOBS, MACHINES, RATE_ROLES, Schema, is_named, meaning_of, plain
from vshape.files.options import NO_RATES, ReadOptions
from vshape.files.plans.columns import written_columns

# In a plan of version 1 to 3, a column with any other role was only carried along.
_OLD_ROLES = {"job", "rate", "coefficient", "base_time", "weight", "due_date", "release_time", "max_time"}
_OLD_ROLES |= {"after", "allowed_machines", "machine", "family", "status", "priority"}


@dataclass
class Header:
    """`roles` maps a role to the columns that hold it, which must agree. `rivals` lost to better labels."""

    schema: Schema
    labels: Sequence[str]
    units: list[Unit]
    roles: dict[str, list[int]] = field(default_factory=dict)
    written: dict[str, int] = field(default_factory=dict)  # The computed columns of a written plan.
    settled: set[int] = field(default_factory=set)  # Those that the user chose or ignored.
    ignored: set[int] = field(default_factory=set)
    own: dict[str, int] = field(default_factory=dict)  # Those that a duration law or an objective reads.
    rivals: dict[str, list[int]] = field(default_factory=dict)

    @property
    def used(self) -> dict[int, str]:
        """Each column's role."""
        roles = {column: role for role, columns in self.roles.items() for column in columns}
        return roles | {column: name for name, column in self.own.items()}

    @property
    def numeric(self) -> list[int]:
        used = self.used.items()
        return [column for column, role in used if role in self.own or self.schema.field(role).kind.is_number]

    @property
    def unused(self) -> list[int]:
        return sorted(set(range(len(self.labels))) - {*self.written.values(), *self.used})

    @property
    def free(self) -> list[int]:
        """The unused columns of which the user has said nothing."""
        return [column for column in self.unused if column not in self.settled]

    def describe(self) -> str:
        """The columns used, each with its role where the label does not say it."""

        def shown(label: str, role: str) -> str:
            is_soft = role == "due_date" and any(word in plain(label) for word in ("deadline", "late"))
            words = "a soft due date (a hard one is latest_end)" if is_soft else role.replace("_", " ")
            return quoted(label) + f" as {words}" * (plain(label) != plain(role))

        return ", ".join(shown(self.labels[column], role) for column, role in sorted(self.used.items()))

    def among(self) -> str:
        """The labels, for a message about one that is missing."""
        return "among " + ", ".join([quoted(label) for label in self.labels if label][:20])


def read_header(labels: Sequence[str], schema: Schema, options: ReadOptions) -> Header:
    """Give the columns their roles: first those that the user chose, and then by their labels."""
    header = Header(schema, labels, [schema.meaning(label).unit for label in labels])
    header.written = written_columns(labels) if schema is JOBS else {}
    for wanted in options.ignored:  # A label that the jobs' table has means that table's column.
        if found := _find_all(wanted, labels, by_number=schema is JOBS):
            header.settled.update(found if schema is JOBS or wanted not in options.report.ignored else ())
            header.ignored.update(found)
            options.report.ignored.add(wanted)
    for role, column in _chosen(header, options).items():
        header.settled.add(column)
        if role in options.own_columns:
            header.own[role] = column
        elif role != "status" and schema is JOBS and (option := options.lacking(role)):
            raise InputError(f"--column {role}= needs {option} too")
        else:
            header.roles[role] = [column]
    for name, asker in options.own_columns.items() if schema is JOBS else ():
        header.own[name] = header.own[name] if name in header.own else _own_column(header, name, asker)
    _assign_by_label(header, options)
    if schema is JOBS:
        _check_rates(header, options)
    return header


def _chosen(header: Header, options: ReadOptions) -> dict[str, int]:
    """--column speaks of the jobs' table, but for the roles that only machines have."""
    chosen: dict[str, int] = {}
    for role, label in options.chosen.items():
        is_of_jobs = role.partition(":")[0] in JOBS.fields or role in options.own_columns
        if header.schema is not (JOBS if is_of_jobs else MACHINES) or (role, label) == ("rate", NO_RATES):
            continue
        if len(found := _find_all(label, header.labels, by_number=True)) > 1:
            raise InputError(f"--column {role}={quoted(label)}: several have that label; give the number")
        # The command that made a plan may be given again, though the plan has labels of its own.
        if not (found or header.written or options.stored_machines):
            raise InputError(f"--column {role}={quoted(label)}: there is no such column {header.among()}")
        chosen |= {role: found[0]} if found else {}
    if len(set(chosen.values())) < len(chosen):
        raise InputError("--column gives one column two roles")
    return chosen


def _own_column(header: Header, name: str, asker: str) -> int:
    if len(found := [column for column in header.free if is_named(header.labels[column], name)]) != 1:
        needs = f"{asker} needs {'one' if found else 'the'} column {quoted(name)} {header.among()}"
        raise InputError(f"{needs}; name it with --column {name}=LABEL")
    return found[0]


def _assign_by_label(header: Header, options: ReadOptions) -> None:
    """Give the best labels their roles first."""
    schema, roles = header.schema, header.roles
    meanings = [schema.meaning(label) for label in header.labels]
    has_rates = schema is JOBS and (options.chosen.get("rate") == NO_RATES or roles.keys() & RATE_ROLES)
    decided = {*roles, *header.own, *(RATE_ROLES if has_rates else ())}
    # "% complete" may be named as the status, and still says how much is done.
    for column in sorted([*header.free, *roles.get("status", ())], key=lambda column: meanings[column][1:3]):
        role, tier = meanings[column][:2]
        if role is None or role in decided or (column in header.settled and role != "complete"):
            continue
        if schema is JOBS and not _is_wanted(role, header, options):
            continue
        leaders = [at for own in (RATE_ROLES if role in RATE_ROLES else [role]) for at in roles.get(own, ())]
        is_rival = leaders and (not schema.field(role).kind.is_number or tier > meanings[leaders[0]].tier)
        (header.rivals if is_rival else roles).setdefault(role, []).append(column)


def _is_wanted(role: str, header: Header, options: ReadOptions) -> bool:
    if header.written and options.is_old_plan and role not in _OLD_ROLES:
        return role in ("remaining", "complete") and bool(options.started_status)
    return not options.lacking(role) or (role == "status" and bool(header.written))


def _check_rates(header: Header, options: ReadOptions) -> None:
    if options.needs_rates and not any(role.partition(":")[0] in RATE_ROLES for role in header.roles):
        money = [own for own in header.labels if "rate" in own.lower() and meaning_of(own).unit.is_money]
        has_steps = any(is_named(label, "threshold") for label in header.labels)
        raise InputError(
            f"there is no rate or coefficient column {header.among()}"
            + "".join(f" ({quoted(label)} is money, not deterioration)" for label in money)
            + f"; name one with --column rate=LABEL, or give --column rate={NO_RATES} if no job deteriorates"
            + ", or --duration step to use the thresholds" * has_steps
        )
    if options.coefficients and "coefficient" not in header.roles and "rate" in header.roles:
        label = quoted(header.labels[header.roles["rate"][0]])
        raise InputError(f"--coefficients was given, but the column {label} holds rates")


def _find_all(wanted: str, labels: Sequence[str], *, by_number: bool) -> list[int]:
    for same in (str.strip, str.casefold, plain):
        if found := [column for column, label in enumerate(labels) if same(label) == same(wanted) != ""]:
            return found
    return [int(wanted) - 1] if by_number and wanted.isdecimal() and 1 <= int(wanted) <= len(labels) else []
