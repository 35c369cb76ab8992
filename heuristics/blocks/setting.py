"""What the compiled loops run on, from whatever a heuristic passes them."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from neighborhoods.engine.linear.v_layers import is_v
from neighborhoods.engine.queries import as_state
from neighborhoods.engine.search_data import BoundNeighborhood
from neighborhoods.engine.state import State
from neighborhoods.names import as_neighborhood
from neighborhoods.protocol import Neighborhood
from vshape.problems import problem_of

Outcome = TypeVar("Outcome")


class Setting(NamedTuple):
    state: State
    engine: Any
    neighborhood: Neighborhood
    moves: BoundNeighborhood
    rows: range
    by_jobs: bool  # Whether a descent follows the queue of disturbed jobs, or else scans whole rows.

    @property
    def moves_freely(self) -> bool:
        """Whether perturbations may shift and swap. In a shop they otherwise keep to the chosen moves."""
        return self.moves.shifts_and_swaps or self.state.instance.is_affine

    def run(self, loop: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """Call a kernel with the engine first. Its prices may be floats, and its best is then certified."""
        engine, was_exact = self.engine, self.engine.is_exact
        engine.is_exact = False
        try:
            return loop(engine, *arguments)
        finally:
            engine.is_exact = was_exact
            engine.publish()


def setting_of(subject: Any, neighborhood: Any = None, rows: range | None = None) -> Setting:
    """`subject` is a search or a state. An order in which V-shaped moves do not exist is folded first."""
    if isinstance(subject, Setting) and neighborhood is None:
        return subject if rows is None else subject._replace(rows=subject.state.rows(rows))
    state = as_state(subject)
    engine = state.engine
    search = getattr(engine.observer, "search", None)
    if neighborhood is None:
        neighborhood = search.neighborhood if search else ",".join(problem_of(state.instance).moves)
    neighborhood = as_neighborhood(neighborhood)
    moves = engine.bound(neighborhood)
    engine.use_rng(search.rng if search else engine.generator or np.random.default_rng(0), to_draw=False)
    for member in moves.members:
        if search and member.failure:
            search.notice(member.failure)
    if (
        neighborhood.needs_v_shape
        and not is_v(engine)
        and all(part.needs_v_shape for part in neighborhood.members)
    ):
        state.jump_to(state.schedule.folded())
        if search:
            search.notice(f"An order that was not a V was folded into one, which {neighborhood.name} needs.")
    by_jobs = not (engine.tables.linear or neighborhood.needs_v_shape)
    return Setting(state, engine, neighborhood, moves, state.rows(rows), by_jobs)
