"""What an acceptance rule is, and what it is told."""

import inspect
import math
from abc import ABCMeta
from collections import ChainMap
from contextlib import suppress
from dataclasses import is_dataclass
from types import MethodType
from typing import Any, ClassVar, Self

from neighborhoods.engine.search_data import SearchData
from neighborhoods.protocol import Move
from vshape.compiled.kinds import annotated_kind
from vshape.compiled.structs import Struct, from_kernels
from vshape.errors import InputError, quoted
from vshape.model.snapshots import names_in, snapshot

_LARGEST = 1e300
_NUMBERS = {"float": float, "int": int, "bool": bool}  # By name, for annotations that are text.


class Proposal(Struct):
    """A move, in floats. They suit a rule's own arithmetic; the best schedule is still kept exactly."""

    size: float  # As `Move.size`: its sign is exact. This and `delta` are not known yet in `cutoff`.
    delta: float  # The change in the score.
    scale: float  # The delta of a move of size 1.
    current: float  # The state's score, and that of its best schedule.
    best: float
    luck: float  # A fresh random number from 0 up to 1.
    # The rest is the engine's.
    data: SearchData
    unit: float  # Of the engine's balls.
    farthest: float  # The largest score since `read_scores`. Its rounding is still in `current`.

    @from_kernels
    def read_scores(self) -> None:
        engine: Any = self.data
        engine.publish()
        scores = (engine.pricer.rough_score(order) for order in (engine.order, engine.best))
        self.current, self.best = (float(min(max(score, -_LARGEST), _LARGEST)) for score in scores)
        self.farthest = abs(self.current)


class _RuleClass(ABCMeta):
    def __call__(cls: Any, *arguments: Any, **keywords: Any) -> Any:
        """Refuse a rule that would accept every move by mistake, or crash a compiled loop."""
        name = cls.__name__
        if all(
            getattr(cls, each) is getattr(AcceptanceRule, each) for each in ("cutoff", "accepts", "__call__")
        ):
            raise InputError(f"{name} has neither of the methods cutoff and accepts")
        if is_dataclass(cls):
            raise InputError(
                f"{name} must not be a dataclass: a rule takes its attributes by keyword already"
            )
        rule = super().__call__(*arguments, **keywords)
        for field in cls._state:
            try:
                getattr(rule, field)
            except KeyError:  # A struct or an array, which has no default.
                raise InputError(
                    f"{name}.{field} was never set. Does __init__ call its base class's?"
                ) from None
        return rule

    @property
    def __signature__(cls: Any) -> inspect.Signature:
        """The constructor's, which `__call__` would hide from `help` and from editors."""
        return inspect.signature(MethodType(cls.__init__, cls))

    def __setattr__(cls: Any, name: str, value: Any) -> None:
        """On the class, an annotated attribute is the value that new rules begin with."""
        if name in cls._state and not isinstance(value, property):
            cls._defaults[name] = value
        else:
            type.__setattr__(cls, name, value)


class AcceptanceRule(Struct, metaclass=_RuleClass):
    """A rule that `walk` compiles. A move is made if its size is within the `cutoff`, and `accepts` agrees.

    Subclasses write either or both, in the Python that objectives may use, and `math`. Their state is the
    attributes that the class annotates as float, int or bool, which the constructor takes by keyword.
    """

    _state: ClassVar[dict[str, Any]] = {}  # The annotations, and the values that the classes give them.
    _defaults: ClassVar[ChainMap[str, Any]] = ChainMap()
    _size = 0  # Its own annotations are no fields. Each subclass is laid out below.

    def __init_subclass__(cls) -> None:
        for name, annotation in inspect.get_annotations(cls).items():
            with suppress(AttributeError, TypeError):  # Attributes of other types are for Python alone.
                annotated_kind(kind := _NUMBERS.get(annotation, annotation))
                cls._state = cls._state | {name: kind}
        cls._defaults = cls._defaults.new_child(
            {name: vars(cls)[name] for name in cls._state.keys() & vars(cls)}
        )
        cls.lay_out(cls._state)

    def __new__(cls, *_: Any, **__: Any) -> Self:
        rule = super().__new__(cls)
        Struct.__init__(rule, **{name: cls._checked(name, value) for name, value in cls._defaults.items()})
        return rule

    def __init__(self, **state: Any) -> None:
        for name, value in state.items():
            if name not in self._state:
                raise InputError(
                    f"{type(self).__name__} has no attribute {quoted(name)} annotated as float, int or bool"
                )
            setattr(self, name, self._checked(name, value))

    @classmethod
    def _checked(cls, name: str, value: Any) -> Any:
        kind = cls._state[name]
        if kind not in _NUMBERS.values():
            return value
        with suppress(TypeError, ValueError, OverflowError):
            if not isinstance(value, str) and (kind is float or kind(value) == value):
                return kind(value)
        raise InputError(f"{cls.__name__}.{name} is annotated as {kind.__name__}, but is {quoted(value)}")

    def cutoff(self, proposal: Proposal) -> float:
        """The largest size that will do. It is asked once for each proposal, before the move is priced.

        Pricing stops as soon as the move is shown to exceed it, which is many times quicker.

        Parameters
        ----------
        proposal
            What is known of the move, and of the search.

        Returns
        -------
        float
            That size. By default there is no limit.
        """
        return math.inf

    def accepts(self, proposal: Proposal) -> bool:
        """Judge a move that has been priced, and is within the cutoff.

        Parameters
        ----------
        proposal
            What is known of the move, and of the search.

        Returns
        -------
        bool
            Whether to make it.
        """
        return True

    def __call__(self, move: Move) -> bool:
        if self.reads("current", "best", "luck"):
            raise InputError(f"{type(self).__name__} needs more than a move: pass it to walk or tabu_run")
        return self.judge(move, Proposal())

    def judge(self, move: Move, proposal: Proposal) -> bool:
        """The same decision in Python."""
        proposal.size, proposal.delta = move.size, float(move.delta)
        proposal.scale = proposal.delta / move.size if move.size else 1.0
        return bool(move.size <= self.cutoff(proposal) and self.accepts(proposal))

    @classmethod
    def reads(cls, *names: str) -> bool:
        """Whether its code, or any that it calls, may read any of these parts of a proposal."""
        methods = (
            each for kind in cls.__mro__[: cls.__mro__.index(AcceptanceRule)] for each in vars(kind).values()
        )
        reached = (code for each in methods if inspect.isfunction(each) for code in snapshot(each))
        return any(names_in(code) & {*names} for code in reached if inspect.iscode(code))


def checked_setting(name: str, value: Any, most: float = math.inf) -> float:
    try:
        if not isinstance(value, str) and 0 <= float(value) <= most:
            return float(value)
    except (TypeError, ValueError):
        pass
    wanted = "of at least 0" if most == math.inf else f"from 0 to {most:g}"
    raise InputError(f"{name} must be a number {wanted}, not {quoted(value)}")
