"""Say in a sentence why a user's function does not compile."""

import linecache
import re
from collections.abc import Iterator
from itertools import islice
from traceback import walk_tb
from types import CodeType
from typing import Any

_REASONS = {
    r"Untyped global name '(\w+)'": "{} is not a number, an array or a compiled function",
    r"Unknown attribute '(\w+)'": "compiled code has no attribute {} there",
    r"No implementation of function|Invalid use of": "compiled code cannot do that with these values",
    r"unify": "it gives values of different kinds",
    r"NRT required": "it makes a new list, array or text",
}


class CompileError(TypeError):
    """Its text is one sentence. The compiler's own report is its cause."""


def explained(error: Exception, function: Any) -> CompileError:
    code, report = function.__code__, str(error)
    reasons = (
        reason.format(*found.groups())
        for pattern, reason in _REASONS.items()
        if (found := re.search(pattern, report))
    )
    reason = next(reasons, "the compiler does not support it")
    line, expression = _place(error, code)
    what = f"`{expression}`" if expression else function.__name__
    return CompileError(f"{code.co_filename}, line {line}: {what} does not compile, because {reason}")


def _place(error: Exception, code: CodeType) -> tuple[int, str]:
    """The line at fault, and the narrowest text on it that is known to be."""
    location = getattr(error, "loc", None)
    if getattr(location, "filename", None) != code.co_filename:
        return code.co_firstlineno, ""
    line = location.line  # type: ignore[union-attr]
    text = linecache.getline(code.co_filename, line).encode()
    for offset in _offsets(error):
        for first, last, begin, end in islice(code.co_positions(), offset // 2, offset // 2 + 1):
            if first == last == line:
                return line, text[begin:end].decode()
    return line, text.decode().strip()


def _offsets(error: BaseException) -> Iterator[int]:
    """numba reports only a line, but it names the value that it was typing after a bytecode offset."""
    for frame, _ in walk_tb(error.__traceback__):
        names = frame.f_locals
        constraints = getattr(getattr(names.get("self"), "constraints", None), "constraints", ())
        for step in (names.get("inst"), *constraints):
            is_at_fault = getattr(step, "loc", None) is getattr(error, "loc", None)
            if is_at_fault and (found := re.match(r"\$\D*(\d+)", str(getattr(step, "target", "")))):
                yield int(found[1])
