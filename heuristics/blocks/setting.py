"""What the compiled loops run on, from whatever a heuristic passes them."""

from typing import Any, NamedTuple

from neighborhoods.engine.engine import Engine
from neighborhoods.engine.queries import as_state
from neighborhoods.engine.search_data import BoundNeighborhood
from neighborhoods.engine.state import State
from neighborhoods.engine.v_layers import is_v
from neighborhoods.names import as_neighborhood
from neighborhoods.protocol import Neighborhood
from vshape.problems import problem_of


class Setting(NamedTuple):
    state: State
    engine: Engine
    neighborhood: Neighborhood
    moves: BoundNeighborhood
    rows: range


def setting_of(subject: Any, neighborhood: Any = None, rows: range | None = None) -> Setting:
    """`subject` is a search or a state. An order in which V-shaped moves do not exist is folded first."""
    state = as_state(subject)
    engine = state.engine
    search = getattr(engine.observer, "search", None)
    if neighborhood is None:
        neighborhood = search.neighborhood if search else ",".join(problem_of(state.instance).moves)
    neighborhood = as_neighborhood(neighborhood)
    moves = engine.bound(neighborhood)
    if (
        neighborhood.needs_v_shape
        and not is_v(engine)
        and all(part.needs_v_shape for part in neighborhood.members)
    ):
        state.jump_to(state.schedule.folded())
        if search:
            search.notice(f"An order that was not a V was folded into one, which {neighborhood.name} needs.")
    return Setting(state, engine, neighborhood, moves, state.rows(rows))
