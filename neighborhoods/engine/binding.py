"""From a neighbourhood to the form in which kernels call it."""

from itertools import accumulate
from typing import Any, NamedTuple

from neighborhoods.engine.search_data import IN_PYTHON, BoundNeighborhood, Member
from neighborhoods.protocol import Neighborhood
from vshape.compiled.structs import address_of
from vshape.instance import Instance
from vshape.pricing.tables import Tables
from vshape.problems import require_v_shaped

_REMEMBERED = 32


class Kernel(NamedTuple):
    """A built-in neighbourhood's pricing kernel, and its options."""

    function: Any
    ways: int
    shortest: int = 1
    longest: int = 1
    is_direct: bool = False
    is_true: bool = True  # Whether its deltas are the objective's.


class Compiled(Neighborhood):
    """A neighbourhood that compiled loops can price without coming back to Python."""

    def kernel(self, tables: Tables) -> Kernel:
        raise NotImplementedError

    def price(self, state: Any, rows: range) -> None:
        engine, rows = state.engine, state.rows(rows)
        if self.needs_v_shape:
            require_v_shaped(state.instance, "a V-shaped neighbourhood")
        kernel = self.kernel(engine.tables)
        kernel.function(state.sheet, rows.start, rows.stop, kernel.shortest, kernel.longest, kernel.ways)


class Bindings:
    """The neighbourhoods lately used on one instance."""

    def __init__(self, tables: Tables, size: int) -> None:
        self._tables, self._size = tables, size
        self._known: dict[int, tuple[Neighborhood, BoundNeighborhood, list[int]]] = {}
        self.query = object()  # A token for the latest use of any. In between, a user's may have changed.

    def of(self, neighborhood: Neighborhood, instance: Instance) -> BoundNeighborhood:
        known, self.query = self._known.get(id(neighborhood)), object()
        shares = [max(member.moves_per_row(self._size), 1) for member in neighborhood.members]
        if known is None or known[2] != shares:
            if neighborhood.needs_v_shape:
                require_v_shaped(instance, "a V-shaped neighbourhood")
            members = zip(neighborhood.members, accumulate(shares), strict=True)
            moves = BoundNeighborhood(
                [self._member(member, share / sum(shares)) for member, share in members]
            )
            known = neighborhood, moves, shares
            self._known = dict([*list(self._known.items())[-_REMEMBERED:], (id(neighborhood), known)])
        return known[1]

    def _member(self, neighborhood: Neighborhood, share: float) -> Member:
        tables = self._tables
        member = Member(neighborhood, share=share, rows_per_batch=rows_per_batch(neighborhood, self._size))
        member.permutation = getattr(getattr(neighborhood.apply, "__func__", None), "permutation", IN_PYTHON)
        price = getattr(neighborhood.price, "__func__", None)
        if isinstance(neighborhood, Compiled) and price is Compiled.price:
            kernel = neighborhood.kernel(tables)
            member.kernel, member.ways = address_of(kernel.function), kernel.ways
            member.shortest, member.longest = kernel.shortest, kernel.longest
            member.is_direct = kernel.is_direct and member.permutation != IN_PYTHON
            member.reprices = not kernel.is_true
            if member.reprices:
                member.rows_per_batch = max(member.rows_per_batch // 16, 1)
        else:  # Anyone else's own deltas are those of the total.
            trusted = getattr(price, "knows_linear_objectives", False) or tables.end_share.value == 0
            member.reprices = not (tables.linear and trusted)
        return member


def rows_per_batch(neighborhood: Neighborhood, size: int) -> int:
    return max(neighborhood.batch_size // (neighborhood.moves_per_row(size) or 1), 1)
