"""Easy ways from an exact objective to a float or to text."""

from decimal import Decimal

import gmpy2
from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string


class FormatsAsObjective:
    """For anything with an `objective`: `float(it)`, and `f"{it:.2f}"` at any size."""

    @property
    def objective(self) -> mpq:
        raise NotImplementedError

    def __float__(self) -> float:
        with gmpy2.context():
            return float(gmpy2.mpfr(self.objective))

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        text = decimal_string(self.objective, 60)
        return format(Decimal(text), specification)
