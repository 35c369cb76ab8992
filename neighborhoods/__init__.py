"""What moves exist, and what each would cost.

`neighborhoods.lemma2` has the paper's formulae, and `neighborhoods.kernels` the parts for compiled moves.
"""

from neighborhoods.engine.checking import check_neighborhood
from neighborhoods.engine.queries import best_move, moves, random_move
from neighborhoods.engine.state import State
from neighborhoods.engine.tabu_memory import TabuMemory
from neighborhoods.operators import Operator, PlanView
from neighborhoods.protocol import Move, Neighborhood, NeighborhoodError, Union
from neighborhoods.rearranging import Rearrangement, compose_shifts, price_move
from neighborhoods.shifts import BlockShift, Shift
from neighborhoods.swaps import BlockSwap, Swap, TailSwap
from neighborhoods.v_shaped import Exchange, Mirror, VShift

__all__ = [
    "BlockShift",
    "BlockSwap",
    "Exchange",
    "Mirror",
    "Move",
    "Neighborhood",
    "NeighborhoodError",
    "Operator",
    "PlanView",
    "Rearrangement",
    "Shift",
    "State",
    "Swap",
    "TabuMemory",
    "TailSwap",
    "Union",
    "VShift",
    "best_move",
    "check_neighborhood",
    "compose_shifts",
    "moves",
    "price_move",
    "random_move",
]
