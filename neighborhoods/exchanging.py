"""What the built-in neighbourhoods share: each of their moves exchanges two blocks."""

from copy import copy

import numpy as np

from neighborhoods.engine.binding import Compiled
from neighborhoods.engine.exchanges import block_lengths, describe_exchange, draw_exchange, list_exchanges
from neighborhoods.engine.search_data import LEFTWARD, RIGHTWARD, Member
from neighborhoods.protocol import Direction, Neighborhood
from vshape.compiled.structs import address_of
from vshape.instance import Instance
from vshape.pricing.pricer import tables_of


class Exchanging(Compiled):
    """A block at the front of a stretch changes places with one at its back. For a shift, one is empty."""

    ways: int
    lengths = range(1, 2)

    def linear_lister(self) -> object:
        """A routine that offers the same moves with Lemma 2's deltas, if there is one."""
        return None

    def member(self, instance: Instance) -> Member:
        own = self.linear_lister() if tables_of(instance).linear else None
        return Member(
            self,
            lister=address_of(own or list_exchanges),
            describer=address_of(describe_exchange),
            drawer=address_of(draw_exchange),
            has_own_deltas=own is not None,
            ways=self.ways,
            shortest=self.lengths[0],
            longest=max(min(self.lengths[-1], instance.sequence_size), self.lengths[0]),
        )

    def signature(self) -> object:
        return self.lengths, self.ways

    def one_way(self, direction: Direction) -> Neighborhood:
        if self.ways != RIGHTWARD | LEFTWARD:
            return self
        half = copy(self)
        half.ways = RIGHTWARD if direction == "right" else LEFTWARD
        return half

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        stretch, (front, back) = order[first : last + 1], block_lengths(detail)
        stretch[:] = np.concatenate(np.split(stretch, [front, max(len(stretch) - back, front)])[::-1])
