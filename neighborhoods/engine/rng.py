"""Random numbers in kernels."""

from neighborhoods.engine.search_data import Dice
from vshape.compiled.decorators import inlined
from vshape.compiled.lowering import call_c


@inlined
def uniform(dice: Dice) -> float:
    return call_c(dice.function, dice.state) if dice.function else dice.random()


@inlined
def below(dice: Dice, count: int) -> int:
    return min(int(uniform(dice) * count), count - 1)
