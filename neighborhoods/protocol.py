"""What a neighbourhood is, and the moves that it yields."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from gmpy2 import mpfr, mpq

from vshape.arithmetic.ball import Ball
from vshape.errors import InputError
from vshape.pricing.pricer import in_users_units

Direction: TypeAlias = Literal["left", "right"]


class NeighborhoodError(Exception):
    """A neighbourhood's delta, `apply` or `undo` is wrong."""


class Neighborhood(ABC):
    """A family of moves. Subclasses write `price` and `apply`; `a | b` is the union of two.

    A move is three integers: it rearranges positions `first` to `last` inclusive, and `detail` means
    whatever the neighbourhood likes. Moves are grouped into as many rows as there are jobs, usually by
    `first`, so that a search can price some at a time.
    """

    needs_v_shape = False
    """Whether the moves lead from one V shape to another, and exist only there."""
    batch_size = 16_384
    """About how many moves one call of `price` is asked for. Limits are checked between calls."""

    @abstractmethod
    def price(self, state: Any, rows: range) -> None:
        """Offer each move in `rows` of a `State` with its delta, through `state.offer` or from a kernel.

        Parameters
        ----------
        state
            The `State` whose order the moves would change.
        rows
            The rows to price. There is one for each position.
        """

    @abstractmethod
    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        """Make the move in place. What it does to the positions must not depend on the jobs there.

        Parameters
        ----------
        order
            The jobs by position.
        first, last
            The ends of the stretch that the move rearranges.
        detail
            The move's third integer, as it was offered.
        """

    def undo(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        """Take the move back in place. By default this inverts `apply`.

        Parameters
        ----------
        order
            The jobs by position.
        first, last
            The ends of the stretch that the move rearranges.
        detail
            The move's third integer, as it was offered.
        """
        sources = np.empty_like(order)
        sources[first : last + 1] = np.arange(first, last + 1)
        self.apply(sources, first, last, detail)
        order[sources[first : last + 1]] = order[first : last + 1].copy()

    def moves_per_row(self, size: int) -> int:
        """Roughly how many moves a row holds among `size` jobs. It sizes batches and weighs random draws.

        Parameters
        ----------
        size
            The number of positions.

        Returns
        -------
        int
            An estimate, which need not be exact.
        """
        return size

    def one_way(self, direction: Direction) -> Neighborhood:
        """Only the moves that carry jobs "left" or "right". Moves without a direction belong to both.

        Parameters
        ----------
        direction
            "left" or "right".

        Returns
        -------
        Neighborhood
            Those moves. By default, all.
        """
        return self

    @cached_property
    def name(self) -> str:
        return type(self).__name__

    @property
    def members(self) -> tuple[Neighborhood, ...]:
        """The parts of a union, or else this neighbourhood alone."""
        return (self,)

    def __or__(self, other: Neighborhood) -> Neighborhood:
        return Union(self, other)

    def __repr__(self) -> str:
        return f"<Neighborhood {self.name}>"


class Union(Neighborhood):
    """All moves of several neighbourhoods. Each move belongs to the member that offered it.

    Parameters
    ----------
    *parts
        The neighbourhoods, which are listed in `members`.
    """

    def __init__(self, *parts: Neighborhood) -> None:
        if not parts or not all(isinstance(part, Neighborhood) for part in parts):
            raise InputError("a union needs one or more Neighborhood objects")
        self._members = tuple(member for part in parts for member in part.members)
        self.needs_v_shape = any(member.needs_v_shape for member in self.members)

    @property
    def members(self) -> tuple[Neighborhood, ...]:
        return self._members

    def price(self, state: Any, rows: range) -> None:
        for member in self.members:
            member.price(state, rows)

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        raise TypeError("a move is applied by its own neighbourhood: use state.apply(move)")

    def one_way(self, direction: Direction) -> Neighborhood:
        return Union(*(member.one_way(direction) for member in self.members))

    @cached_property
    def name(self) -> str:
        return ",".join(member.name for member in self.members)


@dataclass(slots=True, eq=False)
class Move:
    """A priced move, valid for the order that it was priced on.

    `size` is the delta as a share of the cost that the move's stretch of the schedule can affect. It has
    the delta's sign and is comparable across depths and scales, which suits acceptance rules.
    """

    neighborhood: Neighborhood
    first: int
    last: int
    detail: int
    size: float
    # The rest is the engine's.
    ball: Ball = field(repr=False)
    scale: mpq = field(repr=False)
    member: Any = field(repr=False)
    before: object = field(repr=False)
    after: tuple[Any, ...] = field(default=(None, 0, ()), repr=False)

    @property
    def improves(self) -> bool:
        """Whether the move lowers the objective. This is exact."""
        return self.ball.value < 0

    @property
    def delta(self) -> mpfr:
        """The change in the score: the objective, or for a norm the sum under the root.

        Its sign is exact, and its value is within `error`. It is infinite if the move changes the overrun.
        """
        return in_users_units(self.ball, self.scale)

    @property
    def error(self) -> mpfr:
        """A bound on the error of `delta`: about a thousandth of it at most, and usually far less."""
        error = self.ball.error + abs(self.ball.value) * 2.0**-52
        return in_users_units(Ball(error, 0.0, self.ball.exponent), self.scale)
