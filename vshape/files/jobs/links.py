"""The columns that hold names: of the jobs, of those that they wait for, and of machines and skills."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.labels import LOOSE, meaning_of, plain
from vshape.files.cells.names import Names
from vshape.files.tables.table import Table, listing
from vshape.files.tables.values import name_fault
from vshape.model.shop import Machine

_LINK = re.compile(r"(.+?) ?(FS|SS|FF|SF)? ?(?:([+-]) ?([\d.,]+) ?(?:[a-z]+|%)?\??)?", re.IGNORECASE)


def job_names(table: Table) -> list[str] | None:
    """From the best-labelled column that tells the jobs apart, or else from pandas' unlabelled index."""
    header, faults = table.header, list[str]()
    candidates = [*table.columns("job"), *header.rivals.get("job", ())]
    must_serve = any(
        first in header.settled or meaning_of(header.labels[first]).tier < LOOSE for first in candidates[:1]
    )
    is_index = plain(header.labels[0]) in ("", "unnamed0") and 0 in header.free
    if is_index and not must_serve and not all(map(str.isdecimal, table.texts(0))):
        candidates.insert(0, 0)
    for column in candidates:
        if not (fault := name_fault(table, column)):
            if faults and must_serve:
                table.report.notes.append(
                    f"The names are those in {table.label(column)}, because in {faults[0]}."
                )
            header.roles["job"] = [column]
            return table.texts(column)
        faults.append(fault)
    if must_serve:
        raise InputError(
            f"{faults[0]}; mend it, or take the names from another column with --column job=LABEL"
        )
    header.roles.pop("job", None)
    return None


def key_columns(table: Table) -> list[int]:
    """The columns that are labelled as names or numbers of the jobs."""
    header = table.header
    return [
        *table.columns("job"),
        *(each for each in header.unused if meaning_of(header.labels[each]).role == "job"),
    ]


def predecessors(table: Table, skipped: Table) -> list[tuple[int, ...]] | None:
    """For each job, those that it waits for. A skipped job passes on its own links."""
    if not table.columns("after"):
        return None
    column, whole = table.columns("after")[0], table.with_rows(table.rows + skipped.rows)
    names = _referred_to(whole, column)
    known, index_of, gone = Names(names), {name: job for job, name in enumerate(names)}, dict[str, None]()
    repeated = {name for name, count in Counter(names[: len(table.rows)]).items() if count > 1}
    index_of |= {name: job for job, name in enumerate(names[: len(table.rows)])}

    def convert(text: str, is_lenient: bool) -> tuple[int, ...]:
        found = {item: known.find(item) or _linked(item, known) for item in known.listed(text)}
        for item, name in found.items():
            if name in repeated:
                raise InputError(f"several jobs are named {quoted(item)}")
            if name is None and not is_lenient:
                raise InputError(
                    f"there is no job {quoted(item)}; if another column has it, give --column job=LABEL"
                )
            gone.update({item: None} if name is None else {})
        return tuple(index_of[name] for name in found.values() if name)

    links = table.converted(
        column, lambda text: convert(text, bool(table.header.written)), table.texts(column)
    )
    if gone:  # They have been deleted from a written plan.
        typed = (text for text, is_new in zip(table.texts(column), table.is_new, strict=True) if is_new)
        may_be_misspelt = any(item in gone for text in typed for item in known.listed(text))
        said = table.report.warnings if may_be_misspelt else table.report.notes
        said.append(
            f"Named in {table.label(column)} but not in the plan, and so taken as ended: "
            f"{listing([*map(quoted, gone)])}."
        )
    links += skipped.converted(column, lambda text: convert(text, True), skipped.texts(column))
    after = [_through_skipped(own, links, len(table.rows)) for own in links[: len(table.rows)]]
    return after if any(after) else None


def _through_skipped(own: tuple[int, ...], links: list[tuple[int, ...]], planned: int) -> tuple[int, ...]:
    """The planned jobs that are reached. The skipped ones are numbered after them."""
    reached, waiting = dict.fromkeys(own), [job for job in own if job >= planned]
    while waiting:
        further = [job for job in links[waiting.pop()] if job not in reached]
        reached |= dict.fromkeys(further)
        waiting += [job for job in further if job >= planned]
    return tuple(job for job in reached if job < planned)


def _referred_to(table: Table, column: int) -> list[str]:
    """What the links call each job: its cell in the column that fits best, or its row's number."""
    header, labelled, texts = table.header, key_columns(table), set(table.texts(column))
    if header.written:
        return table.texts(labelled[0])
    keys: dict[int | None, list[str]] = {key: table.texts(key) for key in labelled}
    if not any(all(map(str.isdecimal, names)) for names in keys.values()):
        keys |= {key: table.texts(key) for key in header.free if not name_fault(table, key)}
        numbers = sorted(row.number for row in table.rows)  # Where jobs have names, empty rows count too.
        ranks = {own: own - numbers[0] + 1 if labelled else rank for rank, own in enumerate(numbers, 1)}
        keys[None] = [str(ranks[row.number]) for row in table.rows]

    def references(key: int | None) -> tuple[int, bool]:
        known = Names(keys[key])
        links = (_LINK.fullmatch(item) for text in texts for item in known.listed(text))
        return sum(
            bool(known.find(link[0]) or known.find(link[1])) for link in links if link
        ), key in labelled

    best = max(keys, key=references) if len(keys) > 1 else next(iter(keys))
    if best not in table.columns("job") and references(best)[0] and (labelled or best is not None):
        key = "their rows, from 1" if best is None else table.label(best)
        said = f"The column {table.label(column)} names jobs by {key}."
        if best not in labelled and keys[best] != keys[None] and references(best) == references(None):
            table.warn(f"{said} If that is right, confirm it with --column job={key}.")
        else:
            table.report.notes.append(said)
        header.settled.update([] if best is None else [best])
    return keys[best]


def _linked(item: str, known: Names) -> str | None:
    """The job in a project tool's link such as 3FS, if it means no more than `after` does."""
    link = _LINK.fullmatch(item)
    if link is None or not (link[2] or link[3]):
        return None
    name = known.find(link[1])
    is_plain = (link[2] or "FS").upper() == "FS" and not (link[4] or "").strip("0.,")
    if not is_plain and ((name and (link[2] or link[3] == "+")) or (link[1].isdecimal() and link[2])):
        raise InputError(
            f"{quoted(item)} has a lag or another kind of link, but a job can only wait for another's end"
        )
    return name if is_plain and link[2] else None


def machines_of(
    table: Table, names: Sequence[str], gone: Collection[str]
) -> tuple[list[Any] | None, list[Any] | None]:
    """For each job, the machines that it allows, and the one on which the file puts it.

    A written plan may name machines that are `gone` since.
    """
    options, written = table.options, table.header.written
    allowed = _machines_in(table, "allowed_machines", names, gone)
    named = _machines_in(table, "machine", names, None if written and not options.as_plan else ())
    if named is None:
        return allowed, None
    column, is_position, restricted = (
        table.columns("machine")[0],
        options.as_plan or "setup_time" in written,
        [],
    )
    for job, (own, others) in enumerate(zip(named, allowed or [()] * len(named), strict=True)):
        both = tuple(machine for machine in own if machine in others) if own and others else own or others
        if own and not both and not is_position:
            raise table.fault(job, column, f"the job does not allow {quoted(names[own[0]])}")
        restricted.append(others if is_position and len(own) == 1 else both or others)
    if any(named) and not is_position:
        label = table.label(column)
        table.report.notes.append(
            f"Each job stays on the machine that {label} names. To let it move, give --ignore-column {label}."
        )
    return restricted if any(restricted) else None, [own[0] if len(own) == 1 else None for own in named]


def _machines_in(
    table: Table, role: str, names: Sequence[str], gone: Collection[str] | None
) -> list[Any] | None:
    """Of the machines in a cell, some may be `gone` if one is left. With None, all may."""
    known, index_of = Names([*names, *(gone or ())]), {name: index for index, name in enumerate(names)}

    def convert(text: str) -> tuple[int, ...]:
        items = [] if text.casefold() in ("any", "all", "*") and not known.find(text) else known.listed(text)
        found = tuple(dict.fromkeys(index_of[item] for item in items if item in index_of))
        for item in items:
            if item not in index_of and gone is not None and not (found and item in gone):
                raise no_such_machine(item, names)
        return found

    return next((table.converted(each, convert, table.texts(each)) for each in table.columns(role)), None)


def no_such_machine(name: str, names: Sequence[str]) -> InputError:
    among = f"among those of --machines: {listing([*map(quoted, names)])}" if names else "without --machines"
    return InputError(f"there is no machine {quoted(name)} {among}")


def skills_of(table: Table, machines: Sequence[Machine]) -> list[Any] | None:
    """Each job's skills, spelled as the machines' are."""
    known, sets = (
        Names(skill for each in machines for skill in each.skills),
        {frozenset(each.skills) for each in machines},
    )

    def convert(text: str) -> list[str]:
        if not any(map(set(skills := known.listed(text)).issubset, sets)):
            raise InputError(f"no machine has the skills {quoted(', '.join(skills))}")
        return skills

    if not any(sets) and (columns := table.header.roles.pop("skills", None)) and table.filled(columns[0]):
        table.header.settled.update(columns)
        table.report.unused.append(
            f"the column {table.label(columns[0])} (the table of --machines has no skills)"
        )
    return next((table.converted(each, convert, table.texts(each)) for each in table.columns("skills")), None)
