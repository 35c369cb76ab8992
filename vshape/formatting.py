"""Easy ways from an exact objective to a float or to text."""

from typing import Any


class FormatsAsObjective:
    """A mixin that gives anything with an `objective` `float(it)` and `f"{it:.2f}"`, at any size."""

    @property
    def objective(self) -> Any:
        raise NotImplementedError

    def __float__(self) -> float:
        return float(self.objective)

    def __format__(self, specification: str) -> str:
        return format(self.objective, specification) if specification else str(self)
