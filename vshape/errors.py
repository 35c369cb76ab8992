"""The error for bad input, and what its messages need."""

import importlib
import unicodedata
from types import ModuleType

_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff")


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the cause and the place."""


class InputWarning(UserWarning):
    """The jobs may not be those that were meant.

    The message names the cause, and the option that settles it.
    """


def printable(text: str, limit: int | None = None) -> str:
    """The text with control characters spelled out, cut to `limit` characters."""
    if limit is not None and len(text) > limit:
        text = text[: limit - 1] + "…"
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in _UNPRINTABLE or char in _REORDERING else char
        for char in text
    )


def quoted(value: object) -> str:
    """A user's value as a message shows it."""
    return f"'{printable(str(value), 40)}'"


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra: run pip install '.[{extra}]' in the vshape checkout"
        ) from error


def import_pandas() -> ModuleType:
    """Import pandas, on which the package does not depend, or say how to get it."""
    try:
        return importlib.import_module("pandas")
    except ImportError as error:
        raise InputError("a data frame needs pandas: run pip install pandas") from error
