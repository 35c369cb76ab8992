"""numba freezes the values that a function reads. Compile users' functions again when those change."""

from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from numba.core.registry import cpu_target
from numba.extending import is_jitted

from vshape.compiled.backend.overloads import FAILURES, forget_helper
from vshape.compiled.fingerprint import fingerprint, ingredients, is_users, source_of

followed: WeakSet[Any] = WeakSet()
_stamps: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()  # Of the values that each has compiled in.


def renew_followed() -> None:
    for dispatcher in list(followed):
        if dispatcher.signatures:
            _renew(dispatcher)


def renew_helpers(function: Any) -> None:
    """Before a function is compiled, so that what it calls is as new as its fingerprint says."""
    for item in ingredients(function, own_code=False):
        if is_users(source_of(item)) and source_of(item) is not function:
            _renew(item)


def note_compiled(dispatcher: Any) -> None:
    _stamps.setdefault(dispatcher, set()).add(fingerprint(dispatcher, own_code=False))


def _renew(item: Any) -> None:
    stamps = {fingerprint(item, own_code=False)}
    if _stamps.get(item) == stamps:
        return
    _stamps[item] = stamps
    if is_jitted(item):
        with suppress(*FAILURES):  # Its next call fails, if it is still in use.
            item.recompile()
        return
    forget_helper(item)
    with suppress(ValueError):  # Otherwise it was registered with numba.
        for template in getattr(cpu_target.typing_context.resolve_value_type(item), "templates", ()):
            getattr(template, "_impl_cache", {}).clear()
