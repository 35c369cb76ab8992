"""Descents from random starts."""

from heuristics.blocks.descent import descend
from heuristics.blocks.starts import start_schedule
from heuristics.driver.search import Search


def multi_start(search: Search) -> None:
    """Descend from the start, and then from one random schedule after another.

    Parameters
    ----------
    search
        The search to run.
    """
    descend(search)
    while search.step():
        search.state.jump_to(start_schedule(search.instance, "random", search.rng))
        descend(search)
