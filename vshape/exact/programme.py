"""The solvers that list every plan which they cannot rule out."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence

from vshape.exact.budget import OutOfBudget
from vshape.exact.pruning import Pruning
from vshape.exact.solver import Solver

MOST_JOBS = 62  # A subset is one word in kernels, and more are out of reach anyway.


class Programme(Solver):
    @abstractmethod
    def sequences(self, pruning: Pruning) -> Iterable[Sequence[int]]:
        """Among them is an optimal plan, if that is below the ceiling. With no ceiling, the whole front."""

    def run(self) -> None:
        if len(self.instance) > MOST_JOBS:
            raise OutOfBudget("memory_limit")
        ceiling = self.ceiling
        for sequence in self.sequences(Pruning(self.instance, ceiling)):
            self.budget.check()
            self.offer(sequence)
        self.raise_bound(ceiling)
