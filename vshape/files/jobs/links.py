"""The columns that hold names: of the jobs, of those that they wait for, and of machines and skills."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.labels import LOOSE, meaning_of, plain
from vshape.files.cells.names import Names
from vshape.files.tables.table import Table, listing
from vshape.files.tables.values import machines_in, name_fault
from vshape.model.shop import Machine

_LINK = re.compile(r"(.+?) ?(FS|SS|FF|SF)? ?(?:([+-]) ?([\d.,]+) ?(?:[a-z]+|%)?\??)?", re.IGNORECASE)


def job_names(table: Table) -> list[str] | None:
    """From the best-labelled column that tells the jobs apart, or else from pandas' unlabelled index."""
    header, faults = table.header, list[str]()
    candidates = [*table.columns("job"), *header.rivals.get("job", ())]
    must_serve = any(at in header.settled or meaning_of(header.labels[at]).tier < LOOSE for at in candidates)
    is_index = plain(header.labels[0]) in ("", "unnamed0") and 0 in header.free
    if is_index and not must_serve and not all(map(str.isdecimal, table.texts(0))):
        candidates.insert(0, 0)
    for column in candidates:
        if not (fault := name_fault(table, column)):
            if faults and must_serve:
                table.report.notes.append(f"{table.label(column)} gives the names, since in {faults[0]}.")
            header.roles["job"] = [column]
            return table.texts(column)
        faults.append(fault)
    if must_serve:
        raise InputError(f"{faults[0]}; mend it, or take the names from another with --column job=LABEL")
    header.roles.pop("job", None)
    return None


def key_columns(table: Table) -> list[int]:
    """The columns that are labelled as names or numbers of the jobs."""
    others = (each for each in table.header.unused if meaning_of(table.header.labels[each]).role == "job")
    return [*table.columns("job"), *others]


def predecessors(table: Table, skipped: Table) -> list[tuple[int, ...]] | None:
    """For each job, those that it waits for. A skipped job passes on its own links."""
    if not table.columns("after"):
        return None
    column, planned = table.columns("after")[0], len(table.rows)
    names = _referred_to(table.with_rows(table.rows + skipped.rows), column)
    known, counts, gone = Names(names), Counter(names[:planned]), dict[str, None]()
    index_of = {name: job for job, name in reversed(list(enumerate(names)))}

    def convert(text: str, is_lenient: bool) -> tuple[int, ...]:
        found = {item: known.find(item) or _linked(item, known) for item in known.listed(text)}
        for item, name in found.items():
            if name and counts[name] > 1:
                raise InputError(f"several jobs are named {quoted(item)}")
            if not (name or is_lenient):
                raise InputError(f"there is no job {quoted(item)}")
            gone.update({} if name else {item: None})
        return tuple(index_of[name] for name in found.values() if name)

    texts = table.texts(column)
    links = table.converted(column, lambda text: convert(text, bool(table.header.written)), texts)
    if gone:  # They have been deleted from a written plan, or an added row misspells them.
        is_typed = any(item in gone for text in compress(texts, table.is_new) for item in known.listed(text))
        said = table.report.warnings if is_typed else table.report.notes
        said.append(f"Waited for but not in the plan, so taken as ended: {listing([*map(quoted, gone)])}.")
    links += skipped.converted(column, lambda text: convert(text, True), skipped.texts(column))
    after = [_through_skipped(own, links, planned) for own in links[:planned]]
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
        return sum(bool(known.find(own[0]) or known.find(own[1])) for own in links if own), key in labelled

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
    if not (link := _LINK.fullmatch(item)) or not (link[2] or link[3] == "+"):
        return None
    if (link[2] or "FS").upper() == "FS" and not (link[4] or "").strip("0.,"):
        return known.find(link[1])
    if known.find(link[1]) or link[1].isdecimal():
        raise InputError(f"{quoted(item)} has a lag or is no link FS, but a job can only wait for an end")
    return None


def machines_of(table: Table, names: Sequence[str]) -> tuple[list[Any] | None, list[int | None] | None]:
    """For each job, the machines that it allows, and the index of the one on which the file puts it."""
    as_plan, written = table.options.as_plan, table.header.written
    allowed = machines_in(table, "allowed_machines", names)
    if not (named := machines_in(table, "machine", names, is_lenient=bool(written) and not as_plan)):
        return allowed, None
    column, is_position, restricted = table.columns("machine")[0], as_plan or "setup_time" in written, []
    for job, (own, others) in enumerate(zip(named, allowed or [()] * len(named), strict=True)):
        both = [name for name in own if name in others] if own and others else own or others
        if own and not both and not is_position:
            raise table.fault(job, column, f"the job does not allow {quoted(own[0])}")
        restricted.append(others if is_position and len(own) == 1 else both or others)
    if any(named) and not is_position:
        way = f"To let it move, give --ignore-column {table.label(column)}."
        table.report.notes.append(f"Each job stays on the machine that {table.label(column)} names. {way}")
    index_of = {name: index for index, name in enumerate(names)}
    return restricted, [index_of[own[0]] if len(own) == 1 else None for own in named]


def skills_of(table: Table, machines: Sequence[Machine]) -> list[Any] | None:
    """Each job's skills, spelled as the machines' are."""
    sets = {frozenset(each.skills) for each in machines}
    known = Names(skill for own in sets for skill in own)

    def convert(text: str) -> list[str]:
        if not any(map(set(skills := known.listed(text)).issubset, sets)):
            raise InputError(f"no machine has the skills {quoted(', '.join(skills))}")
        return skills

    if not any(sets) and any(table.texts_of("skills")):
        table.set_aside("skills", "since the table of --machines has no skills")
    return table.read("skills", convert)
