"""From a neighbourhood to the form in which kernels call it."""

from abc import abstractmethod
from itertools import accumulate
from typing import Any

from neighborhoods.engine.scans import call_lister
from neighborhoods.engine.search_data import BoundNeighborhood, Member, SearchData
from neighborhoods.engine.segments import from_ranges
from neighborhoods.protocol import Neighborhood
from vshape.compiled.decorators import routine
from vshape.compiled.structs import address_of
from vshape.instance import Instance
from vshape.model.snapshots import is_users
from vshape.pricing.pricer import tables_of
from vshape.problems import require_v_shaped

_REMEMBERED = 32


class Compiled(Neighborhood):
    """A neighbourhood that compiled loops can use without coming back to Python."""

    @abstractmethod
    def member(self, instance: Instance) -> Member:
        """Its routines and their options, for one instance."""

    def signature(self) -> object:
        """A value that changes whenever `member` would."""
        return None

    def price(self, state: Any, rows: range) -> None:
        if self.needs_v_shape:
            require_v_shaped(state.instance, "a V-shaped neighbourhood")
        data, rows, member = state.sheet, state.rows(rows), self.member(state.instance)
        reprices, data.sheet.reprices = data.sheet.reprices, data.sheet.reprices or member.reprices
        _list(data, member, rows.start, rows.stop)
        data.sheet.reprices = reprices


class Bindings:
    """The neighbourhoods that a state and its copies have lately used."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._size = instance, instance.sequence_size
        self._known: dict[int, tuple[Neighborhood, BoundNeighborhood, list[Any]]] = {}

    def of(self, neighborhood: Neighborhood) -> BoundNeighborhood:
        known = self._known.get(id(neighborhood))
        if known and not any(map(is_users, neighborhood.members)):
            return known[1]
        signatures = [isinstance(each, Compiled) and each.signature() for each in neighborhood.members]
        shares = [max(each.moves_per_row(self._size), 1) for each in neighborhood.members]
        if known is None or known[2] != [signatures, shares]:
            if neighborhood.needs_v_shape:
                require_v_shaped(self._instance, "a V-shaped neighbourhood")
            members = [member_of(each, self._instance) for each in neighborhood.members]
            # All lengths of a block together are drawn as often as a single job.
            draws = [
                moves / (each.longest - each.shortest + 1)
                for each, moves in zip(members, shares, strict=True)
            ]
            for member, moves, share in zip(members, shares, accumulate(draws), strict=True):
                batch = member.neighborhood.batch_size
                member.share, member.rows_per_batch = share / sum(draws), max(batch // moves, 1)
            known = neighborhood, BoundNeighborhood(members), [signatures, shares]
            self._known = dict([*list(self._known.items())[-_REMEMBERED:], (id(neighborhood), known)])
        return known[1]


def member_of(neighborhood: Neighborhood, instance: Instance) -> Member:
    """A user's own `price` or `apply` is called in Python, also where it overrides a compiled one."""
    is_compiled, tables = isinstance(neighborhood, Compiled), tables_of(instance)
    member = neighborhood.member(instance) if isinstance(neighborhood, Compiled) else Member(neighborhood)
    if not is_compiled or is_users(neighborhood.apply):
        member.describer, member.drawer, member.reprices = address_of(_describe_in_python), 0, True
    if not is_compiled or is_users(neighborhood.price):  # Anyone else's own deltas are those of the total.
        member.lister, member.drawer, member.has_own_deltas = address_of(_list_in_python), 0, True
        is_total = tables.linear and tables.end_share.value == 0
        member.reprices = not is_total or (is_compiled and is_users(neighborhood.apply))
    return member


@routine
def _list(data: SearchData, member: Member, start: int, stop: int) -> None:
    call_lister(data, member, start, stop)


@routine
def _list_in_python(data: SearchData, member: Member, start: int, stop: int) -> None:
    data.counters.work += 4096
    data.list_in_python(member, start, stop)


@routine
def _describe_in_python(data: SearchData, member: Member, first: int, last: int, detail: int) -> None:
    data.counters.work += 1024
    count = int(data.describe_in_python(member, first, last, detail))
    from_ranges(data.segments, data.lineup, first, last + 1, data.segments.ranges[:count])
